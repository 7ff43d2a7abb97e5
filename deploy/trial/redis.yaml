apiVersion: v1
kind: Service
metadata:
  name: redis
spec:
  selector: { app.kubernetes.io/name: redis }
  ports: [{ port: 6379, targetPort: client }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: redis
spec:
  serviceName: redis
  selector:
    matchLabels: { app.kubernetes.io/name: redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: redis }
    spec:
      securityContext: { runAsUser: 999, runAsGroup: 1000, fsGroup: 1000 }
      containers:
        - name: store
          image: redis:7.4.11-alpine
          ports: [{ name: client, containerPort: 6379 }]
          volumeMounts: [{ name: data, mountPath: /data }]
          command:
            - sh
            - -c
            - >-
              exec redis-server --requirepass "$REDISCLI_AUTH"
              --appendonly yes --save '' --maxmemory-policy noeviction
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: { name: fleet-twin-secrets, key: REDIS_PASSWORD }
          readinessProbe:
            exec: { command: [sh, -c, redis-cli ping | grep -q PONG] }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 2Gi }
          securityContext:
            readOnlyRootFilesystem: true
