version: "3.6"
services:
  web:
    image: {{ .Name }}:service
    environment:
      TEXT: ${text}
    ports:
      - target: 8080
        published: ${port}
        mode: host
    stop_grace_period: 1s
    {{- with index .Parameters "node" }}
    deploy:
      placement:
        # The image is in no registry, so only the node that built it has it.
        constraints: ["node.id == {{ . }}"]
    {{- end }}
