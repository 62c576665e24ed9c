apiVersion: apps/v1
kind: Deployment
metadata:
  name: drape
spec:
  template:
    spec:
      containers:
        - name: drape
          envFrom:
            - configMapRef: { name: drape-store }
          env:
            - { name: AWS_SHARED_CREDENTIALS_FILE, value: /etc/drape-keys/credentials }
          volumeMounts:
            - { mountPath: /var/lib/drape, $patch: delete }
            - { name: keys, mountPath: /etc/drape-keys, readOnly: true }
      volumes:
        - { name: models, $patch: delete }
        - name: keys
          secret: { secretName: drape-keys, defaultMode: 0440 }
