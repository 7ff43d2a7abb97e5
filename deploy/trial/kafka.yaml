apiVersion: v1
kind: Service
metadata:
  name: kafka
spec:
  selector: { app.kubernetes.io/name: kafka }
  ports: [{ port: 9092, targetPort: client }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: kafka
spec:
  serviceName: kafka
  selector:
    matchLabels: { app.kubernetes.io/name: kafka }
  template:
    metadata:
      labels: { app.kubernetes.io/name: kafka }
    spec:
      securityContext: { runAsUser: 1000, runAsGroup: 1000, fsGroup: 1000 }
      containers:
        - name: store
          image: apache/kafka:4.1.2
          ports: [{ name: client, containerPort: 9092 }]
          volumeMounts: [{ name: data, mountPath: /var/lib/kafka/data }]
          envFrom:
            - configMapRef: { name: kafka-settings }
          env:
            # The image would take a name that begins with KAFKA_ for a setting of the broker.
            - name: PASSWORD
              valueFrom:
                secretKeyRef: { name: fleet-twin-secrets, key: KAFKA_PASSWORD }
            - name: KAFKA_LISTENER_NAME_INSIDE_PLAIN_SASL_JAAS_CONFIG
              value: >-
                org.apache.kafka.common.security.plain.PlainLoginModule required
                username="fleet_twin" password="$(PASSWORD)" user_fleet_twin="$(PASSWORD)";
          readinessProbe:
            tcpSocket: { port: client }
          resources:
            requests: { cpu: 250m, memory: 1Gi }
            limits: { memory: 2Gi }
