{{- $kind := "" }}{{ range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $kind = .ID }}{{ end }}{{ end -}}
FROM python:{{ .Parameters.python }}-slim AS dependencies
{{- if eq $kind "mysql" }}
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev libmariadb-dev pkg-config && rm -rf /var/lib/apt/lists/*
{{- end }}
COPY requirements.txt ./
RUN python -m venv /venv && /venv/bin/pip install --no-cache-dir -r requirements.txt

FROM python:{{ .Parameters.python }}-slim
{{- if eq $kind "mysql" }}
RUN apt-get update && apt-get install -y --no-install-recommends libmariadb3 && rm -rf /var/lib/apt/lists/*
{{- end }}
ENV PATH=/venv/bin:$PATH PYTHONUNBUFFERED=1
WORKDIR /app
COPY --from=dependencies /venv /venv
COPY . .
USER 10001:10001
EXPOSE 8080
CMD ["gunicorn"]
