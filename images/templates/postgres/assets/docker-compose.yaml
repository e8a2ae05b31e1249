{{- /* $var starts the names of this service's variables: `my-db` gives MY_DB. It differs from each earlier service's. */ -}}
{{- $var := "" }}{{ $taken := "" }}{{ range .Services }}{{ if .ID }}
  {{- $var = "" }}{{ range splitList "" (upper .Name) }}{{ $var = print $var (ternary . "_" (contains . "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")) }}{{ end }}
  {{- if lt $var "A" }}{{ $var = print "_" $var }}{{ end }}
  {{- range $.Services }}{{ if contains (printf "(%s)" $var) $taken }}{{ $var = print $var "_" }}{{ end }}{{ end }}
  {{- if eq .Name $.Name }}{{ break }}{{ end }}{{ $taken = printf "%s(%s)" $taken $var }}
{{- end }}{{ end -}}
services:
  {{ .Name | quote }}:
    image: {{ printf "postgres:${%s_TAG:-%s}" $var .Parameters.version | quote }}
    user: "999:999"
    environment:
      POSTGRES_DB: {{ .Parameters.database | replace "$" "$$" | quote }}
      POSTGRES_USER: {{ .Parameters.user | replace "$" "$$" | quote }}
      POSTGRES_PASSWORD_FILE: /run/secrets/password
      # Below the top of the volume, where a lost+found would stop initdb.
{{- $volume := ternary "/var/lib/postgresql/data" "/var/lib/postgresql" (eq .Parameters.version "17") }}
      PGDATA: {{ printf "%s/%s/docker" $volume .Parameters.version | quote }}
    secrets:
      - source: {{ printf "%s-password" (replace " " "-" .Name | composeName) | quote }}
        target: password
    volumes:
      - {{ printf "%s-data:%s" (replace " " "-" .Name | composeName) $volume | quote }}
{{- $host := .Name | composeName | lower | replace "_" "-" | replace "." "-" }}
{{- if ne $host .Name }}
    networks:
      default:
        aliases: [{{ $host | quote }}] # The name that Kubernetes gives it too.
{{- end }}
    healthcheck:
      test: [CMD-SHELL, 'pg_isready -q -h 127.0.0.1 -U "$$POSTGRES_USER" -d postgres']
      interval: 10s
      timeout: 5s
      retries: 5
      start_period: 1m
    cap_drop: [ALL]
    restart: always
    stop_grace_period: 1m
volumes:
  {{ printf "%s-data" (replace " " "-" .Name | composeName) | quote }}: {}
secrets:
  {{ printf "%s-password" (replace " " "-" .Name | composeName) | quote }}:
    file: {{ printf "./%s/password.txt" (replace "$" "$$" .Name) | quote }}
    x-generate: true
