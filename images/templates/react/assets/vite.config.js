{{- /* The back end's own port if it has one, and otherwise that of a server which passes /api on to it. */ -}}
{{- $back := "" }}{{ range .Services }}{{ if and (not $back) (eq .ID "express" "flask" "django" "golang" "spring") }}{{ $back = . }}{{ end }}{{ end -}}
{{- $port := "" }}{{ with $back }}{{ $port = or .Parameters.externalPort $.Parameters.externalPort }}
  {{- range $.Services }}{{ if and (not $port) (eq .ID "nginx") }}{{ $port = .Parameters.externalPort }}{{ end }}{{ end }}
{{- end -}}
import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

export default defineConfig({
  plugins: [react()],
{{- with $port }}
  server: { proxy: { '/api': {{ printf "http://localhost:%s" . | toJson }} } },
{{- end }}
});
