# Holds the study and its results. The storage class must allow ReadWriteMany.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: seisdask-data
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests:
      storage: 50Gi
