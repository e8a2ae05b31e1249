{{- $kind := "" }}{{ range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
import logging
{{ if $cache }}
from django.core.cache import cache
{{- end }}
{{- if $kind }}
from django.db import connection
{{- end }}
from django.http import JsonResponse

logger = logging.getLogger(__name__)


def ask_stores():
    answers = {}
{{- if $kind }}
    with connection.cursor() as cursor:
        cursor.execute("SELECT version()")
        answers["database"] = cursor.fetchone()[0]
{{- end }}
{{- if $cache }}
    cache.add("visits", 0, timeout=None)
    answers["visits"] = cache.incr("visits")
{{- end }}
    return answers


def health(request):
    return JsonResponse({"status": "ok"})


def greet(request):
    try:
        return JsonResponse({"message": "Hello from Django", **ask_stores()})
    except Exception:
        logger.exception("A store did not answer")
        return JsonResponse({"error": "a store did not answer"}, status=503)
