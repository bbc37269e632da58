# Written by scripts/write-k8s-base.js.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: tetraflow
  labels:
    app.kubernetes.io/name: tetraflow
    app.kubernetes.io/instance: tetraflow
spec:
  accessModes:
    - ReadWriteOnce
  resources:
    requests:
      storage: 10Gi
---
apiVersion: v1
kind: Service
metadata:
  name: tetraflow
  labels:
    app.kubernetes.io/name: tetraflow
    app.kubernetes.io/instance: tetraflow
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: tetraflow
    app.kubernetes.io/instance: tetraflow
    app.kubernetes.io/component: coordinator
  ports:
    - name: coordinator
      port: 7070
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tetraflow
  labels:
    app.kubernetes.io/name: tetraflow
    app.kubernetes.io/instance: tetraflow
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: tetraflow
      app.kubernetes.io/instance: tetraflow
  policyTypes:
    - Ingress
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: tetraflow
              app.kubernetes.io/instance: tetraflow
    - from:
        - namespaceSelector:
            matchLabels:
              tetraflow/metrics: allowed
      ports:
        - port: 7070
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: tetraflow-files
  labels:
    app.kubernetes.io/name: tetraflow
    app.kubernetes.io/instance: tetraflow
spec:
  replicas: 0
  serviceName: tetraflow
  selector:
    matchLabels:
      app.kubernetes.io/name: tetraflow
      app.kubernetes.io/instance: tetraflow
      app.kubernetes.io/component: files
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tetraflow
        app.kubernetes.io/instance: tetraflow
        app.kubernetes.io/component: files
    spec:
      containers:
        - name: files
          image: tetraflow
          command:
            - sh
            - -c
            - trap exit TERM; sleep infinity & wait
          args: []
          resources:
            requests:
              cpu: 10m
              memory: 80Mi
            limits:
              memory: 128Mi
          volumeMounts:
            - name: data
              mountPath: /data
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop:
                - ALL
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: tetraflow
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
---
apiVersion: batch/v1
kind: Job
metadata:
  name: tetraflow-coordinator
  labels:
    app.kubernetes.io/name: tetraflow
    app.kubernetes.io/instance: tetraflow
spec:
  backoffLimit: 6
  podReplacementPolicy: Failed
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
            status: 'True'
      - action: FailJob
        onExitCodes:
          containerName: coordinator
          operator: In
          values:
            - 2
            - 3
      - action: Ignore
        onExitCodes:
          containerName: coordinator
          operator: In
          values:
            - 143
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tetraflow
        app.kubernetes.io/instance: tetraflow
        app.kubernetes.io/component: coordinator
    spec:
      restartPolicy: Never
      terminationGracePeriodSeconds: 120
      containers:
        - name: coordinator
          image: tetraflow
          command:
            - tetraflow
          args:
            - coordinator
            - /case/case.yaml
            - --ranks
            - '4'
            - --listen
            - :7070
            - --out
            - /data/results
            - --resume
            - --wait
            - '900'
          env:
            - name: TETRAFLOW_TOKEN
              valueFrom:
                secretKeyRef:
                  name: tetraflow
                  key: token
          ports:
            - name: coordinator
              containerPort: 7070
          readinessProbe:
            httpGet:
              path: /healthz
              port: coordinator
              scheme: HTTP
            timeoutSeconds: 5
          resources:
            requests:
              cpu: 500m
              memory: 1024Mi
            limits:
              memory: 1639Mi
          volumeMounts:
            - name: data
              mountPath: /data
            - name: case
              mountPath: /case
              readOnly: true
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop:
                - ALL
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: tetraflow
        - name: case
          configMap:
            name: tetraflow-case
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
---
apiVersion: batch/v1
kind: Job
metadata:
  name: tetraflow-ranks
  labels:
    app.kubernetes.io/name: tetraflow
    app.kubernetes.io/instance: tetraflow
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 4
  backoffLimitPerIndex: 100
  podReplacementPolicy: TerminatingOrFailed
  template:
    metadata:
      labels:
        app.kubernetes.io/name: tetraflow
        app.kubernetes.io/instance: tetraflow
        app.kubernetes.io/component: rank
    spec:
      restartPolicy: Never
      terminationGracePeriodSeconds: 120
      tolerations:
        - key: node.kubernetes.io/unreachable
          operator: Exists
          effect: NoExecute
          tolerationSeconds: 20
        - key: node.kubernetes.io/not-ready
          operator: Exists
          effect: NoExecute
          tolerationSeconds: 20
      containers:
        - name: rank
          image: tetraflow
          command:
            - tetraflow
          args:
            - rank
            - --coordinator
            - ws://tetraflow:7070
            - --wait
            - '1800'
            - --restartable
          env:
            - name: TETRAFLOW_TOKEN
              valueFrom:
                secretKeyRef:
                  name: tetraflow
                  key: token
          resources:
            requests:
              cpu: '1'
              memory: 1024Mi
            limits:
              memory: 1639Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop:
                - ALL
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
