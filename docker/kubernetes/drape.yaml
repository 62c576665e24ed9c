apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: drape-models
spec:
  # Every replica mounts it. docs/store.md says what it needs from the file system.
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 20Gi
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: drape
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: drape
  template:
    metadata:
      labels:
        app.kubernetes.io/name: drape
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      # Otherwise a Service called drape fills the environment with DRAPE_* variables of its own.
      enableServiceLinks: false
      # The pause below, and then up to 25 s of draining.
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        # It opens the Secret to the server. Many drivers don't apply it to a shared volume, whose
        # root must then be made writable for 10001 by other means: see docs/container.md.
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: drape
          image: drape
          env:
            - { name: DRAPE_TOKEN_FILE, value: /etc/drape/token }
            - { name: DRAPE_METRICS_LISTEN, value: "0.0.0.0:9464" }
            - { name: DRAPE_LOG_FORMAT, value: json }
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: metrics, containerPort: 9464 }
          # The server sizes its threads and its memory budget by the limits.
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { cpu: "2", memory: 4Gi }
          # Health needs no token. These probes speak no TLS: with it, run `drape health` instead.
          startupProbe:
            grpc: { port: 50051 }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 60
          readinessProbe:
            grpc: { port: 50051 }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc: { port: 50051 }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            # Lets the Service drop this pod before it stops taking calls.
            preStop:
              exec: { command: [sleep, "5"] }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: models, mountPath: /var/lib/drape }
            - { name: token, mountPath: /etc/drape, readOnly: true }
      volumes:
        - name: models
          persistentVolumeClaim: { claimName: drape-models }
        - name: token
          secret: { secretName: drape-token, defaultMode: 0440 }
---
apiVersion: v1
kind: Service
metadata:
  name: drape
spec:
  selector:
    app.kubernetes.io/name: drape
  ports:
    - { name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: drape
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: drape
