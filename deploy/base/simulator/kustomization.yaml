apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../process]
nameSuffix: -simulator
labels:
  - pairs: { app.kubernetes.io/component: simulator }
    includeSelectors: true
components: [../secret-key]
patches:
  - target: { kind: Deployment }
    patch: |
      # A simulation takes a core, and holds its devices in memory.
      - op: replace
        path: /spec/template/spec/containers/0/resources
        value: { requests: { cpu: 500m, memory: 1Gi }, limits: { memory: 4Gi } }
