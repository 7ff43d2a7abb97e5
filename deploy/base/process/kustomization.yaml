# What the five services share. Each takes a copy, and gives it a name and a component label.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - disruption-budget.yaml
labels:
  - pairs: { app.kubernetes.io/name: fleet-twin }
    includeSelectors: true
