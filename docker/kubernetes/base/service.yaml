apiVersion: v1
kind: Service
metadata:
  name: satbox
spec:
  selector: { app.kubernetes.io/name: satbox }
  ports:
    - { name: http, port: 80, targetPort: http }
