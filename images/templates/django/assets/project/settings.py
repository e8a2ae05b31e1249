{{- $kind := "" }}{{ range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
import os
from pathlib import Path


def read_secret(variable):
    return Path(os.environ[variable]).read_text().rstrip("\n")


SECRET_KEY = read_secret("DJANGO_SECRET_KEY_FILE")
DEBUG = os.environ.get("DJANGO_DEBUG") == "1"
# The health check comes by the loopback address.
ALLOWED_HOSTS = ["127.0.0.1", *os.environ.get("DJANGO_ALLOWED_HOSTS", "localhost").split(",")]

ROOT_URLCONF = "project.urls"
INSTALLED_APPS = []
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
TIME_ZONE = "UTC"

# Without DEBUG, Django would only send errors by mail.
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
}
{{- if $kind }}

DATABASES = {
    "default": {
        "ENGINE": "django.db.backends.{{ if eq $kind "mysql" }}mysql{{ else }}postgresql{{ end }}",
        "HOST": os.environ["DATABASE_HOST"],
        "PORT": os.environ.get("DATABASE_PORT", ""),
        "NAME": os.environ["DATABASE_NAME"],
        "USER": os.environ["DATABASE_USER"],
        "PASSWORD": read_secret("DATABASE_PASSWORD_FILE"),
        "CONN_MAX_AGE": 60,
        "CONN_HEALTH_CHECKS": True,
        "OPTIONS": {"connect_timeout": 3},
    }
}
{{- end }}
{{- if $cache }}

CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.redis.RedisCache",
        "LOCATION": f"redis://{os.environ['REDIS_HOST']}:{os.environ.get('REDIS_PORT', '6379')}",
        "OPTIONS": {"password": read_secret("REDIS_PASSWORD_FILE"), "socket_timeout": 3},
    }
}
{{- end }}
