{{- $db := "" }}{{ $kind := "" }}
{{- range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $db = . }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
{{- /* $var starts the names of this service's variables: `my-db` gives MY_DB. It differs from each earlier service's. */ -}}
{{- $var := "" }}{{ $taken := "" }}{{ range .Services }}{{ if .ID }}
  {{- $var = "" }}{{ range splitList "" (upper .Name) }}{{ $var = print $var (ternary . "_" (contains . "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")) }}{{ end }}
  {{- if lt $var "A" }}{{ $var = print "_" $var }}{{ end }}
  {{- range $.Services }}{{ if contains (printf "(%s)" $var) $taken }}{{ $var = print $var "_" }}{{ end }}{{ end }}
  {{- if eq .Name $.Name }}{{ break }}{{ end }}{{ $taken = printf "%s(%s)" $taken $var }}
{{- end }}{{ end -}}
services:
  {{ .Name | quote }}:
    build: {{ printf "./%s" (replace "$" "$$" .Name) | quote }}
{{- with .Parameters.externalPort }}
    ports:
      - {{ printf "${%s_PORT:-%s}:8080" $var . | quote }}
{{- end }}
    deploy:
      replicas: {{ printf "${%s_REPLICAS:-1}" $var }}
{{- if or $kind $cache }}
    environment:
{{- if $kind }}
      SPRING_DATASOURCE_URL: {{ printf "jdbc:%s://%s/%s" (ternary "mysql" "postgresql" (eq $kind "mysql")) ($db.Name | composeName | lower | replace "_" "-" | replace "." "-") (urlquery $db.Parameters.database) | quote }}
      SPRING_DATASOURCE_USERNAME: {{ $db.Parameters.user | replace "$" "$$" | quote }}
{{- end }}
{{- if $cache }}
      SPRING_DATA_REDIS_HOST: {{ $cache | composeName | lower | replace "_" "-" | replace "." "-" | quote }}
{{- end }}
    secrets:
{{- if $kind }}
      - source: {{ printf "%s-password" (replace " " "-" $db.Name | composeName) | quote }}
        target: spring.datasource.password
{{- end }}
{{- if $cache }}
      - source: {{ printf "%s-password" (replace " " "-" $cache | composeName) | quote }}
        target: spring.data.redis.password
{{- end }}
{{- end }}
{{- $host := .Name | composeName | lower | replace "_" "-" | replace "." "-" }}
{{- if ne $host .Name }}
    networks:
      default:
        aliases: [{{ $host | quote }}] # The name that Kubernetes gives it too.
{{- end }}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/healthz"]
      interval: 10s
      timeout: 5s
      retries: 5
      start_period: 2m
    cap_drop: [ALL]
    restart: always
