apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: satbox-redis
spec:
  serviceName: satbox-redis
  selector:
    matchLabels: { app.kubernetes.io/name: satbox-redis }
  template:
    metadata:
      labels: { app.kubernetes.io/name: satbox-redis }
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        fsGroup: 999
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: redis
          image: redis:7-alpine
          # A full store refuses new images, and never drops accepted ones.
          args: [redis-server, --maxmemory, 1gb, --maxmemory-policy, noeviction, --appendonly, "yes"]
          ports:
            - { name: redis, containerPort: 6379 }
          resources:
            requests: { cpu: 250m, memory: 2Gi }
            limits: { memory: 2Gi }
          readinessProbe:
            tcpSocket: { port: redis }
          volumeMounts:
            - { name: images, mountPath: /data }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
  volumeClaimTemplates:
    - metadata:
        name: images
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 5Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: satbox-redis
spec:
  selector: { app.kubernetes.io/name: satbox-redis }
  ports:
    - { name: redis, port: 6379, targetPort: redis }
---
# Redis has no password, so only the replicas may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: satbox-redis
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: satbox-redis }
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: satbox }
