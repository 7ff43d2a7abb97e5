apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fleet-twin
spec:
  maxUnavailable: 1
  # No copy is ready while a store is down, and that must not stop a node from draining.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: fleet-twin }
