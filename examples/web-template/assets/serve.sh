#!/bin/sh
# Answers on port 8080 with $TEXT.
set -eu
mkdir -p /tmp/www
printf '%s\n' "$TEXT" >/tmp/www/index.html
exec httpd -f -p 8080 -h /tmp/www
