apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../process]
nameSuffix: -analytics
labels:
  - pairs: { app.kubernetes.io/component: analytics }
    includeSelectors: true
