# Whoever reaches a Dask scheduler or worker can run code on it. So the job's pods accept
# connections from each other alone, and make none but to each other and for DNS.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: seisdask
spec:
  podSelector: &job
    matchLabels:
      dask.org/cluster-name: seisdask
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: *job
    # The operator asks the scheduler to retire workers.
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: dask-operator
      ports:
        - { protocol: TCP, port: 8786 }
        - { protocol: TCP, port: 8787 }
  egress:
    - to:
        - podSelector: *job
    - to:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: kube-system
      ports:
        - { protocol: UDP, port: 53 }
        - { protocol: TCP, port: 53 }
