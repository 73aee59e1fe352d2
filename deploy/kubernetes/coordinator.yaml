apiVersion: v1
kind: Service
metadata:
  name: gyre-coordinator
  labels: &labels
    app.kubernetes.io/name: gyre
    app.kubernetes.io/component: coordinator
spec:
  selector: *labels
  ports:
    - {name: grpc, port: 7700, targetPort: grpc, appProtocol: kubernetes.io/h2c}
    - {name: http, port: 7701, targetPort: http}
---
# A StatefulSet never runs two coordinators on one volume, not even during an update.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: gyre-coordinator
  labels: &labels
    app.kubernetes.io/name: gyre
    app.kubernetes.io/component: coordinator
spec:
  serviceName: gyre-coordinator
  replicas: 1
  selector:
    matchLabels: *labels
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: gyre:0.1.0
          args: [coordinator, --listen, "0.0.0.0:7700", --http, "0.0.0.0:7701", --state, /state]
          env:
            - {name: GYRE_TOKEN_FILE, value: /etc/gyre/token}
            - {name: GYRE_LOG_FORMAT, value: json}
          ports:
            - {name: grpc, containerPort: 7700}
            - {name: http, containerPort: 7701}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: 500m, memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: state, mountPath: /state}
            - {name: tmp, mountPath: /tmp}
            - {name: token, mountPath: /etc/gyre, readOnly: true}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: token, secret: {secretName: gyre-token}}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
