image: {repository: registry.example/isowatch, tag: "1.0", pullSecrets: [pull]}
kafka:
  bootstrap: kafka:9092
  configSecret: {name: kafka-client, key: client.properties}
stream:
  name: shop.eu
  db: postgresql
  level: serializable
  shards: 2
  shardRules: |
    # "Quotes" and {{ braces }} stay as they are.
    table warehouse -> 1
  leaseSeconds: 45
  silentClients: alive
  engineMemoryMiB: 64
  untracedWriters: [audit, "log$(HOME)"]
verifier:
  rocksdbMemoryMiB: 32
  tokenSecret: {name: tokens, key: violations}
  resources: {limits: {memory: 1Gi, cpu: 2}}
  persistence: {storageClass: fast}
  autoscaling: {enabled: true}
  extraEnv: [{name: TZ, value: UTC}]
  podAnnotations: {example.com/owner: dba}
  podLabels: {team: dba, app.kubernetes.io/component: ignored}
  nodeSelector: {disk: ssd}
  tolerations: [{key: dedicated, operator: Exists}]
  affinity:
    nodeAffinity:
      requiredDuringSchedulingIgnoredDuringExecution:
        nodeSelectorTerms: [{matchExpressions: [{key: chaos, operator: DoesNotExist}]}]
  priorityClassName: high
oracle:
  tlsSecret: {name: oracle-tls}
  tokenSecret: {name: tokens, key: oracle}
  service: {type: LoadBalancer, port: 443, annotations: {example.com/internal: "true"}}
  podAnnotations: {example.com/owner: dba}
serviceMonitor: {enabled: true, labels: {release: prometheus}}
prometheusRule: {enabled: true, labels: {release: prometheus}}
networkPolicy:
  enabled: true
  monitoring: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}}]
  kafkaEgress: [{to: [{podSelector: {matchLabels: {app: kafka}}}], ports: [{port: 9092}]}]
