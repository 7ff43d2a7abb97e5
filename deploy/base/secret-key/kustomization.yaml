# The key of the devices' secrets, for the two services that need it.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: fleet-twin
      spec:
        template:
          spec:
            containers:
              - name: service
                env:
                  - name: FLEET_TWIN_SECRET_KEY
                    valueFrom:
                      secretKeyRef: { name: fleet-twin-secrets, key: FLEET_TWIN_SECRET_KEY }
                  - name: FLEET_TWIN_OLD_SECRET_KEY
                    valueFrom:
                      secretKeyRef: { name: fleet-twin-secrets, key: FLEET_TWIN_OLD_SECRET_KEY, optional: true }
