apiVersion: v1
kind: Namespace
metadata:
  name: fleet-twin
  labels:
    pod-security.kubernetes.io/enforce: restricted
