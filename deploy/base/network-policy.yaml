apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: fleet-twin
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: fleet-twin }
  policyTypes: [Ingress]
  ingress:
    # The API and the metrics, which ask for the token.
    - ports: [{ port: 4680 }]
    - ports: [{ port: 4681 }]
      from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: fleet-twin }
