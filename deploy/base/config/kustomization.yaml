apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../process]
nameSuffix: -config
labels:
  - pairs: { app.kubernetes.io/component: config }
    includeSelectors: true
components: [../secret-key]
