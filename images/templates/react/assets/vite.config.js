import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

export default defineConfig({
  plugins: [react()],
{{- range .Services }}
{{- if eq .ID "express" "flask" "django" "golang" "spring" }}
  server: { proxy: { '/api': {{ printf "http://localhost:%s" .Parameters.externalPort | toJson }} } },
{{- break }}
{{- end }}
{{- end }}
});
