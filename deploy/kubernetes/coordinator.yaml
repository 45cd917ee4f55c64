# KEDA sets the number of replicas.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: coordinator
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: sfcdecomp, app.kubernetes.io/component: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sfcdecomp, app.kubernetes.io/component: coordinator}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      automountServiceAccountToken: false
      # A Service named sfcdecomp would otherwise add SFCDECOMP_* variables.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: sfcdecomp
          args: [serve, --listen, "0.0.0.0:8080", --max-running, "4", --database-connections, "8"]
          env:
            # Uploads wait in /tmp as unlinked files, which the volume's sizeLimit does not see.
            - {name: SFCDECOMP_UPLOAD_SPACE_MB, value: "4096"}
            - {name: SFCDECOMP_TENANT_SPACE_MB, value: "102400"}
            # In Postgres, for the results of tasks.
            - {name: SFCDECOMP_CACHE_MB, value: "8192"}
            - name: SFCDECOMP_DATABASE_URL
              valueFrom:
                secretKeyRef: {name: sfcdecomp, key: database-url}
            - name: SFCDECOMP_AMQP_URL
              valueFrom:
                secretKeyRef: {name: sfcdecomp, key: amqp-url}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: "/readyz?broker=optional", port: http}
            timeoutSeconds: 3
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 4Gi}
          lifecycle:
            # The Service needs a moment to stop sending requests here.
            preStop:
              exec: {command: [sleep, "5"]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 20Gi}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sfcdecomp, app.kubernetes.io/component: coordinator}
---
apiVersion: v1
kind: Service
metadata:
  name: sfcdecomp
spec:
  selector: {app.kubernetes.io/name: sfcdecomp, app.kubernetes.io/component: coordinator}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coordinator
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: sfcdecomp, app.kubernetes.io/component: coordinator}
