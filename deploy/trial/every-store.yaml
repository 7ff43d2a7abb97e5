apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: every-store
spec:
  replicas: 1
  template:
    metadata:
      labels: { app.kubernetes.io/component: store }
    spec:
      automountServiceAccountToken: false
      # Kafka's image would take KAFKA_PORT and its like for settings of the broker.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: store
          startupProbe:
            tcpSocket: { port: client }
            periodSeconds: 5
            failureThreshold: 120
          livenessProbe:
            tcpSocket: { port: client }
            failureThreshold: 6
          readinessProbe:
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 10Gi }
