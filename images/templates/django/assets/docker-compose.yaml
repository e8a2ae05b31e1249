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
    environment:
      DJANGO_ALLOWED_HOSTS: ${DJANGO_ALLOWED_HOSTS:-localhost}
      DJANGO_SECRET_KEY_FILE: /run/secrets/secret-key
{{- if $kind }}
      DATABASE_HOST: {{ $db.Name | composeName | lower | replace "_" "-" | replace "." "-" | quote }}
      DATABASE_NAME: {{ $db.Parameters.database | replace "$" "$$" | quote }}
      DATABASE_USER: {{ $db.Parameters.user | replace "$" "$$" | quote }}
      DATABASE_PASSWORD_FILE: /run/secrets/database-password
{{- end }}
{{- if $cache }}
      REDIS_HOST: {{ $cache | composeName | lower | replace "_" "-" | replace "." "-" | quote }}
      REDIS_PASSWORD_FILE: /run/secrets/redis-password
{{- end }}
    secrets:
      - source: {{ printf "%s-secret-key" (replace " " "-" .Name | composeName) | quote }}
        target: secret-key
{{- if $kind }}
      - source: {{ printf "%s-password" (replace " " "-" $db.Name | composeName) | quote }}
        target: database-password
{{- end }}
{{- if $cache }}
      - source: {{ printf "%s-password" (replace " " "-" $cache | composeName) | quote }}
        target: redis-password
{{- end }}
{{- $host := .Name | composeName | lower | replace "_" "-" | replace "." "-" }}
{{- if ne $host .Name }}
    networks:
      default:
        aliases: [{{ $host | quote }}] # The name that Kubernetes gives it too.
{{- end }}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/healthz')"]
      interval: 10s
      timeout: 5s
      retries: 5
      start_period: 30s
    cap_drop: [ALL]
    restart: always
secrets:
  {{ printf "%s-secret-key" (replace " " "-" .Name | composeName) | quote }}:
    file: {{ printf "./%s/secret-key.txt" (replace "$" "$$" .Name) | quote }}
    x-generate: true
