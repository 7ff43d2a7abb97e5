apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../process]
nameSuffix: -gateway
labels:
  - pairs: { app.kubernetes.io/component: gateway }
    includeSelectors: true
patches:
  - target: { kind: Deployment }
    patch: |
      # It stays in its Service while a store is down, so that clients are told the cause.
      - op: replace
        path: /spec/template/spec/containers/0/readinessProbe/httpGet/path
        value: /ready?scope=process
      # Requests still arrive for a moment after a pod has been told to stop.
      - op: add
        path: /spec/template/spec/containers/0/lifecycle
        value: { preStop: { exec: { command: [sleep, '5'] } } }
