{{- /* $var starts the names of this service's variables: `my-db` gives MY_DB. It differs from each earlier service's. */ -}}
{{- $var := "" }}{{ $taken := "" }}{{ range .Services }}{{ if .ID }}
  {{- $var = "" }}{{ range splitList "" (upper .Name) }}{{ $var = print $var (ternary . "_" (contains . "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")) }}{{ end }}
  {{- if lt $var "A" }}{{ $var = print "_" $var }}{{ end }}
  {{- range $.Services }}{{ if contains (printf "(%s)" $var) $taken }}{{ $var = print $var "_" }}{{ end }}{{ end }}
  {{- if eq .Name $.Name }}{{ break }}{{ end }}{{ $taken = printf "%s(%s)" $taken $var }}
{{- end }}{{ end -}}
services:
  {{ .Name | quote }}:
    image: {{ printf "mysql:${%s_TAG:-%s}" $var .Parameters.version | quote }}
    user: "999:999"
    # Below the top of the volume, where a lost+found could stop the first start.
    command: [mysqld, --datadir=/var/lib/mysql/data]
    environment:
      MYSQL_DATABASE: {{ .Parameters.database | replace "$" "$$" | quote }}
{{- if eq .Parameters.user "root" }}
      MYSQL_ROOT_PASSWORD_FILE: /run/secrets/password
{{- else }}
      MYSQL_USER: {{ .Parameters.user | replace "$" "$$" | quote }}
      MYSQL_PASSWORD_FILE: /run/secrets/password
      # root has the same password, but can only log in from within this container.
      MYSQL_ROOT_PASSWORD_FILE: /run/secrets/password
      MYSQL_ROOT_HOST: localhost
{{- end }}
    secrets:
      - source: {{ printf "%s-password" (replace " " "-" .Name | composeName) | quote }}
        target: password
    volumes:
      - {{ printf "%s-data:/var/lib/mysql" (replace " " "-" .Name | composeName) | quote }}
{{- $host := .Name | composeName | lower | replace "_" "-" | replace "." "-" }}
{{- if ne $host .Name }}
    networks:
      default:
        aliases: [{{ $host | quote }}] # The name that Kubernetes gives it too.
{{- end }}
    healthcheck:
      test: [CMD, mysqladmin, ping, --silent, --host=127.0.0.1]
      interval: 10s
      timeout: 5s
      retries: 5
      start_period: 2m
    cap_drop: [ALL]
    restart: always
    stop_grace_period: 1m
volumes:
  {{ printf "%s-data" (replace " " "-" .Name | composeName) | quote }}: {}
secrets:
  {{ printf "%s-password" (replace " " "-" .Name | composeName) | quote }}:
    file: {{ printf "./%s/password.txt" (replace "$" "$$" .Name) | quote }}
    x-generate: true
