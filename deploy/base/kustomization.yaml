# The five services, on stores that run elsewhere. It needs the Secret fleet-twin-secrets: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - gateway
  - simulator
  - twin
  - config
  - analytics
  - gateway-service.yaml
  - network-policy.yaml
labels:
  - pairs: { app.kubernetes.io/part-of: fleet-twin }
    includeTemplates: true
configMapGenerator:
  - name: fleet-twin-settings
    literals:
      - KAFKA_BROKERS=kafka:9092
      - REDIS_URL=redis://redis:6379
      - CLICKHOUSE_URL=http://clickhouse:8123
