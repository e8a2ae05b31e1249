{{- /* $var starts the names of this service's variables: `my-db` gives MY_DB. It differs from each earlier service's. */ -}}
{{- $var := "" }}{{ $taken := "" }}{{ range .Services }}{{ if .ID }}
  {{- $var = "" }}{{ range splitList "" (upper .Name) }}{{ $var = print $var (ternary . "_" (contains . "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")) }}{{ end }}
  {{- if lt $var "A" }}{{ $var = print "_" $var }}{{ end }}
  {{- range $.Services }}{{ if contains (printf "(%s)" $var) $taken }}{{ $var = print $var "_" }}{{ end }}{{ end }}
  {{- if eq .Name $.Name }}{{ break }}{{ end }}{{ $taken = printf "%s(%s)" $taken $var }}
{{- end }}{{ end -}}
services:
  {{ .Name | quote }}:
    image: {{ printf "redis:${%s_TAG:-%s}" $var .Parameters.version | quote }}
    user: "999:999"
    # The settings come on standard input, which keeps the password out of the list of processes.
    command:
      - sh
      - -ec
      - |
        password=$$(sed 's/["\\]/\\&/g' /run/secrets/password)
        exec redis-server - <<END
        dir /data
        appendonly yes
        requirepass "$${password:?is empty}"
        END
    secrets:
      - source: {{ printf "%s-password" (replace " " "-" .Name | composeName) | quote }}
        target: password
    volumes:
      - {{ printf "%s-data:/data" (replace " " "-" .Name | composeName) | quote }}
{{- $host := .Name | composeName | lower | replace "_" "-" | replace "." "-" }}
{{- if ne $host .Name }}
    networks:
      default:
        aliases: [{{ $host | quote }}] # The name that Kubernetes gives it too.
{{- end }}
    healthcheck:
      test: [CMD-SHELL, 'REDISCLI_AUTH=$$(cat /run/secrets/password) redis-cli ping | grep -q PONG']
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
