{{- $db := "" }}{{ $kind := "" }}
{{- range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $db = . }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
services:
  {{ .Name | quote }}:
    build: {{ printf "./%s" .Name | quote }}
    ports:
      - {{ printf "%s:3000" .Parameters.externalPort | quote }}
{{- if or $kind $cache }}
    environment:
{{- if $kind }}
      DATABASE_HOST: {{ $db.Name | lower | replace "_" "-" | replace "." "-" | replace " " "-" | quote }}
      DATABASE_NAME: {{ $db.Parameters.database | replace "$" "$$" | quote }}
      DATABASE_USER: {{ $db.Parameters.user | replace "$" "$$" | quote }}
      DATABASE_PASSWORD_FILE: /run/secrets/database-password
{{- end }}
{{- if $cache }}
      REDIS_HOST: {{ $cache | lower | replace "_" "-" | replace "." "-" | replace " " "-" | quote }}
      REDIS_PASSWORD_FILE: /run/secrets/redis-password
{{- end }}
    secrets:
{{- if $kind }}
      - source: {{ printf "%s-password" (replace " " "-" $db.Name) | quote }}
        target: database-password
{{- end }}
{{- if $cache }}
      - source: {{ printf "%s-password" (replace " " "-" $cache) | quote }}
        target: redis-password
{{- end }}
{{- end }}
{{- $host := .Name | lower | replace "_" "-" | replace "." "-" | replace " " "-" }}
{{- if ne $host .Name }}
    networks:
      default:
        aliases: [{{ $host | quote }}] # The name that Kubernetes gives it too.
{{- end }}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/healthz"]
      interval: 10s
      timeout: 5s
      retries: 5
      start_period: 30s
    cap_drop: [ALL]
    restart: always
