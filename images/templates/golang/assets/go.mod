{{- $kind := "" }}{{ range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
module server

go {{ .Parameters.go }}.0
{{- if eq $kind "mysql" }}

require github.com/go-sql-driver/mysql v1.9.3
{{- else if $kind }}

require github.com/lib/pq v1.10.9
{{- end }}
{{- if $cache }}

require github.com/gomodule/redigo v1.9.2
{{- end }}
