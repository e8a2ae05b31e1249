{{- $kind := "" }}{{ range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
"""Connections are made as needed, so the services may start in any order."""
{{- if or $kind $cache }}

import os
from pathlib import Path
{{ if eq $kind "mysql" }}
import pymysql
{{- else if $kind }}
import psycopg
{{- end }}
{{- if $cache }}
import redis
{{- end }}


def read_secret(variable):
    return Path(os.environ[variable]).read_text().rstrip("\n")
{{- end }}
{{- if $cache }}


cache = redis.Redis(
    host=os.environ["REDIS_HOST"],
    port=int(os.environ.get("REDIS_PORT", "6379")),
    password=read_secret("REDIS_PASSWORD_FILE"),
    socket_connect_timeout=3,
    socket_timeout=3,
)
{{- end }}
{{- if $kind }}


def connect():
    return {{ if eq $kind "mysql" }}pymysql{{ else }}psycopg{{ end }}.connect(
        host=os.environ["DATABASE_HOST"],
        port=int(os.environ.get("DATABASE_PORT", "{{ if eq $kind "mysql" }}3306{{ else }}5432{{ end }}")),
        {{ if eq $kind "mysql" }}database{{ else }}dbname{{ end }}=os.environ["DATABASE_NAME"],
        user=os.environ["DATABASE_USER"],
        password=read_secret("DATABASE_PASSWORD_FILE"),
        connect_timeout=3,
    )
{{- end }}


def ask_stores():
    answers = {}
{{- if $kind }}
    with connect() as connection, connection.cursor() as cursor:
        cursor.execute("SELECT version()")
        answers["database"] = cursor.fetchone()[0]
{{- end }}
{{- if $cache }}
    answers["visits"] = cache.incr("visits")
{{- end }}
    return answers
