{{- $back := "" }}{{ $port := "" }}
{{- range .Services }}{{ if and (not $back) (eq .ID "express" "flask" "django" "golang" "spring") }}
{{- $back = .Name }}{{ $port = ternary "3000" "8080" (eq .ID "express") }}
{{- end }}{{ end -}}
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
{{- if $back }}
    environment:
      BACKEND_HOST: {{ $back | composeName | lower | replace "_" "-" | replace "." "-" | quote }}
      BACKEND_PORT: {{ $port | quote }}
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
      start_period: 10s
    cap_drop: [ALL]
    restart: always
