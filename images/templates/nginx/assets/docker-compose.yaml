{{- $back := "" }}{{ $port := "" }}
{{- range .Services }}{{ if and (not $back) (eq .ID "express" "flask" "django" "golang" "spring") }}
{{- $back = .Name }}{{ $port = ternary "3000" "8080" (eq .ID "express") }}
{{- end }}{{ end -}}
{{- range .Services }}{{ if eq .ID "react" }}{{ $back = .Name }}{{ $port = "8080" }}{{ break }}{{ end }}{{ end -}}
services:
  {{ .Name | quote }}:
    build: {{ printf "./%s" .Name | quote }}
    ports:
      - {{ printf "%s:8080" .Parameters.externalPort | quote }}
{{- if $back }}
    environment:
      BACKEND_HOST: {{ $back | lower | replace "_" "-" | replace "." "-" | replace " " "-" | quote }}
      BACKEND_PORT: {{ $port | quote }}
{{- end }}
{{- $host := .Name | lower | replace "_" "-" | replace "." "-" | replace " " "-" }}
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
      start_period: 10s
    cap_drop: [ALL]
    restart: always
