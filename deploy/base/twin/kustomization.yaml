apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../process]
nameSuffix: -twin
labels:
  - pairs: { app.kubernetes.io/component: twin }
    includeSelectors: true
