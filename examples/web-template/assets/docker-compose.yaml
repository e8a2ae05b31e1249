name: {{ .Name }}
services:
  web:
    build: .
    ports:
      - target: 8080
        published: ${PORT:-{{ .Parameters.port }}}
        mode: host
    stop_grace_period: 1s
