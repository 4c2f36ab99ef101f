{{- $stream := .Values.stream }}
{{- $own := .Values.verifier }}
{{- $files := or $stream.profile $stream.shardRules }}
{{- $heap := include "isowatch.verifier.heapMiB" . }}
{{- if not .Values.kafka.bootstrap }}
{{- fail "set kafka.bootstrap to the HOST:PORT of a Kafka broker" }}
{{- end }}
{{- if not (or $stream.db $stream.profile $stream.model) }}
{{- fail "set stream.db, stream.profile or stream.model, to say what the database is held to" }}
{{- end }}
{{- if and $stream.db $stream.profile }}
{{- fail "set stream.db or stream.profile, not both" }}
{{- end }}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ include "isowatch.fullname" . }}-verifier
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "isowatch.verifier.selector" . | nindent 4 }}
    {{- include "isowatch.provenance" . | nindent 4 }}
spec:
  {{- if not $own.autoscaling.enabled }}
  replicas: {{ include "isowatch.withinShards" (list . "verifier.replicas" $own.replicas) }}
  {{- end }}
  serviceName: {{ include "isowatch.fullname" . }}-verifier-pods
  # A node that is restoring must not keep the next one from starting.
  podManagementPolicy: Parallel
  minReadySeconds: 10
  selector:
    matchLabels: {{- include "isowatch.verifier.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "isowatch.verifier.selector" . | fromYaml) $own.podLabels | toYaml | nindent 8 }}
      annotations:
        {{- merge (dict "checksum/stream" (list $stream.profile $stream.shardRules | toJson | sha256sum)) $own.podAnnotations | toYaml | nindent 8 }}
    spec:
      {{- include "isowatch.pod" (dict "root" . "own" $own) | nindent 6 }}
      # A node takes up to 25 s to commit and hand its tasks over.
      terminationGracePeriodSeconds: 60
      {{- if not $own.affinity }}
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: {{- include "isowatch.verifier.selector" . | nindent 20 }}
      {{- end }}
      containers:
        - name: verifier
          {{- include "isowatch.container" (dict "root" . "startSeconds" (add .Values.kafka.connectTimeoutSeconds 120)) | nindent 10 }}
          args:
            - verifier
            - {{ printf "--bootstrap=%s" .Values.kafka.bootstrap | quote }}
            - --connect-timeout={{ int .Values.kafka.connectTimeoutSeconds }}
            {{- if .Values.kafka.configSecret.name }}
            - --kafka-config=/etc/isowatch/kafka/{{ .Values.kafka.configSecret.key }}
            {{- end }}
            - --stream={{ include "isowatch.stream" . }}
            {{- range $name := list "db" "model" "level" }}
            {{- with get $stream $name }}
            - {{ printf "--%s=%s" $name . | quote }}
            {{- end }}
            {{- end }}
            {{- if $stream.profile }}
            - --profile=/etc/isowatch/stream/profile
            {{- end }}
            - --shards={{ int $stream.shards }}
            {{- if $stream.shardRules }}
            - --shard-rules=/etc/isowatch/stream/shard-rules
            {{- end }}
            {{- with $stream.untracedWriters }}
            - {{ printf "--untraced-writers=%s" (join "," .) | replace "$" "$$" | quote }}
            {{- end }}
            - --lease={{ int $stream.leaseSeconds }}
            - --silent-clients={{ $stream.silentClients }}
            - --engine-memory={{ int $stream.engineMemoryMiB }}
            - --state-dir=/var/lib/isowatch/verifier
            - --rocksdb-memory={{ int $own.rocksdbMemoryMiB }}
            - --standby-replicas={{ int $own.standbyReplicas }}
            - --http-host=0.0.0.0
            - --http-port=9464
            {{- if $own.tokenSecret.name }}
            - --http-token-file=/etc/isowatch/token/token
            {{- end }}
          env:
            - name: JDK_JAVA_OPTIONS
              value: {{ printf "-Xmx%sm -Djava.io.tmpdir=/tmp %s" $heap $own.javaOptions | quote }}
            # RocksDB then reuses one file name, instead of leaving a copy behind at each crash.
            - name: ROCKSDB_SHAREDLIB_DIR
              value: /tmp
            {{- with $own.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - {name: http, containerPort: 9464}
          resources:
            {{- include "isowatch.resources" (dict "name" "verifier" "resources" $own.resources "fills" (add $heap $own.rocksdbMemoryMiB) "overhead" 384) | nindent 12 }}
          volumeMounts:
            - {name: state, mountPath: /var/lib/isowatch}
            - {name: tmp, mountPath: /tmp}
            {{- if $files }}
            - {name: stream, mountPath: /etc/isowatch/stream, readOnly: true}
            {{- end }}
            {{- if .Values.kafka.configSecret.name }}
            - {name: kafka, mountPath: /etc/isowatch/kafka, readOnly: true}
            {{- end }}
            {{- if $own.tokenSecret.name }}
            - {name: token, mountPath: /etc/isowatch/token, readOnly: true}
            {{- end }}
      volumes:
        # RocksDB and the compressors unpack native libraries here, and load them.
        - name: tmp
          emptyDir: {sizeLimit: 256Mi}
        {{- if not $own.persistence.enabled }}
        - name: state
          emptyDir: {sizeLimit: {{ quote $own.persistence.size }}}
        {{- end }}
        {{- if $files }}
        - name: stream
          configMap:
            name: {{ include "isowatch.fullname" . }}-stream
        {{- end }}
        {{- with .Values.kafka.configSecret.name }}
        - name: kafka
          secret:
            secretName: {{ quote . }}
            defaultMode: 288 # 0440
        {{- end }}
        {{- if $own.tokenSecret.name }}
        {{- include "isowatch.tokenVolume" $own.tokenSecret | nindent 8 }}
        {{- end }}
  {{- if $own.persistence.enabled }}
  volumeClaimTemplates: {{- include "isowatch.claim" $own.persistence | nindent 4 }}
  {{- end }}
