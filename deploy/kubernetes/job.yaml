# Runs /data/study/study.toml into /data/results. The operator sets DASK_SCHEDULER_ADDRESS.
apiVersion: kubernetes.dask.org/v1
kind: DaskJob
metadata:
  name: seisdask
spec:
  job:
    spec:
      # The same command goes on where it stopped, so a restart loses nothing.
      restartPolicy: OnFailure
      automountServiceAccountToken: false
      securityContext: &user
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      volumes: &volumes
        - name: data
          persistentVolumeClaim: { claimName: seisdask-data }
        - &scratch
          name: scratch
          emptyDir: {}
      containers:
        - name: driver
          image: &image seisdask:0.1.0
          args:
            - seisdask
            - run
            - /data/study/study.toml
            - --out
            - /data/results
            - --scheduler
            - $(DASK_SCHEDULER_ADDRESS)
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { cpu: "2", memory: 4Gi }
          securityContext: &confined
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts: &mounts
            - { name: data, mountPath: /data }
            - &tmp { name: scratch, mountPath: /tmp }
  cluster:
    spec:
      worker:
        replicas: 8
        spec:
          automountServiceAccountToken: false
          securityContext: *user
          volumes: *volumes
          containers:
            - name: worker
              image: *image
              args:
                - dask
                - worker
                - $(DASK_SCHEDULER_ADDRESS)
                - --name
                - $(DASK_WORKER_NAME)
                - --nthreads
                - "1"
                - --memory-limit
                - 2GiB
                - --no-dashboard
              resources:
                requests: { cpu: "1", memory: 2Gi }
                limits: { cpu: "1", memory: 2Gi }
              securityContext: *confined
              volumeMounts: *mounts
      scheduler:
        spec:
          automountServiceAccountToken: false
          securityContext: *user
          volumes: [*scratch]
          containers:
            - name: scheduler
              image: *image
              args:
                - dask
                - scheduler
                - --no-dashboard
              ports:
                - { name: tcp-comm, containerPort: 8786, protocol: TCP }
                - { name: http-dashboard, containerPort: 8787, protocol: TCP }
              readinessProbe:
                httpGet: { port: http-dashboard, path: /health }
                periodSeconds: 5
              resources:
                requests: { cpu: "1", memory: 2Gi }
                limits: { cpu: "1", memory: 2Gi }
              securityContext: *confined
              volumeMounts: [*tmp]
        service:
          type: ClusterIP
          selector:
            dask.org/cluster-name: seisdask
            dask.org/component: scheduler
          ports:
            - { name: tcp-comm, protocol: TCP, port: 8786, targetPort: tcp-comm }
            - { name: http-dashboard, protocol: TCP, port: 8787, targetPort: http-dashboard }
