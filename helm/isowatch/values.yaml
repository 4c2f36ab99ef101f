# One release verifies one stream. docs/operations.md says how to size, scale and upgrade it.
# No value holds a secret: those are named here, and read from Secrets that you create.

fullnameOverride: ""

image:
  # Build deploy/image/Dockerfile and push it to a registry of yours.
  repository: isowatch
  # Default: the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

kafka:
  # Required: HOST:PORT, or several with commas between.
  bootstrap: ""
  # A Secret with Kafka client settings, such as those for TLS and SASL. All its keys become files
  # in /etc/isowatch/kafka, so the settings can name a trust store beside them.
  configSecret:
    name: ""
    key: kafka.properties
  connectTimeoutSeconds: 120

# These define the stream. To change one later, use a new stream.
stream:
  # Default: the release's name.
  name: ""
  # What the database is held to. One of db, profile and model is required.
  db: ""
  # The text of a profile of your own, instead of db.
  profile: ""
  model: ""
  level: ""
  # The partitions of the traces topic, and so the most verifiers.
  shards: 4
  # The text of a shard rules file. Default: by hash.
  shardRules: ""
  leaseSeconds: 30
  # What a client is taken for once its lease has run out: dead, or alive until it is dismissed.
  silentClients: dead
  engineMemoryMiB: 256
  # Tables that a program writes without the tracer, or ["*"] for all.
  untracedWriters: []

verifier:
  # From 0 to stream.shards. Default: one for each shard.
  # replicas: 2
  standbyReplicas: 1
  # Default: twice stream.engineMemoryMiB, which lets one node hold every shard, and 256 more.
  # heapMiB: 768
  rocksdbMemoryMiB: 128
  javaOptions: -XX:+UseParallelGC
  # A Secret with the bearer token for /violations, which shows row values.
  tokenSecret:
    name: ""
    key: token
  # Memory's request and limit default to the heap, RocksDB's memory and 384 MiB for the JVM.
  resources:
    requests:
      cpu: "1"
  # The state is a cache. Without a volume, a new pod restores all of it from Kafka.
  persistence:
    enabled: true
    size: 10Gi
    storageClass: ""
  autoscaling:
    enabled: false
    minReplicas: 1
    # At most stream.shards, which is the default.
    # maxReplicas: 4
    targetCPUUtilizationPercentage: 70
  podDisruptionBudget:
    enabled: true
    maxUnavailable: 1
  extraEnv: []
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  # Default: prefer a different Kubernetes node for each verifier.
  affinity: {}
  priorityClassName: ""

oracle:
  enabled: true
  heapMiB: 128
  javaOptions: -XX:+UseSerialGC
  # A Secret of type kubernetes.io/tls. It turns TLS on.
  tlsSecret:
    name: ""
  # A Secret with the token that tracers must show.
  tokenSecret:
    name: ""
    key: token
  # For tracers. Metrics and health are never on this Service.
  service:
    type: ClusterIP
    port: 7070
    annotations: {}
  # Memory's request and limit default to the heap and 256 MiB for the JVM.
  resources:
    requests:
      cpu: 500m
  # Always a volume: an oracle that loses its state is a new clock, and needs a new stream.
  persistence:
    size: 1Gi
    storageClass: ""
  extraEnv: []
  podAnnotations: {}
  podLabels: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile:
    type: RuntimeDefault

# These two need the Prometheus Operator. Give them the labels that your Prometheus selects.
serviceMonitor:
  enabled: false
  interval: 15s
  labels: {}
# The rules cover every stream that Prometheus scrapes, so turn them on in one release only.
prometheusRule:
  enabled: false
  labels: {}

networkPolicy:
  enabled: false
  # Who may reach the oracle's gRPC port. Default: the pods of this namespace.
  tracers:
    - podSelector: {}
  # Who may reach metrics, health and /violations. Add Prometheus's namespace.
  monitoring:
    - podSelector: {}
  # Egress rules that reach Kafka. If there are any, verifiers may reach only these and DNS.
  kafkaEgress: []
