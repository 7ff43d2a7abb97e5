# The other services need none: copies find each other's addresses in Redis.
apiVersion: v1
kind: Service
metadata:
  name: fleet-twin-gateway
spec:
  selector:
    app.kubernetes.io/name: fleet-twin
    app.kubernetes.io/component: gateway
  ports:
    - { name: http, port: 4680, targetPort: http }
