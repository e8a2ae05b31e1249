{{- $back := "" }}{{ $port := "" }}
{{- range .Services }}{{ if and (not $back) (eq .ID "express" "flask" "django" "golang" "spring") }}
{{- $back = .Name }}{{ $port = ternary "3000" "8080" (eq .ID "express") }}
{{- end }}{{ end -}}
export async function loadGreeting(signal) {
{{- if $back }}
  const response = await fetch('/api', { signal });
  if (!response.ok) throw new Error(`The back end answered ${response.status}`);
  return response.json();
{{- else }}
  signal.throwIfAborted();
  return { message: 'There is no back end yet' };
{{- end }}
}
