#!/bin/sh
# Fills in the @NAMES@ of nginx.conf, and runs NGINX in a folder that any user can write.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)

# NGINX asks these servers itself, so it follows a back end that starts late or moves.
resolvers=$(awk '$1 == "nameserver" { printf "%s ", ($2 ~ /:/ ? "[" $2 "]" : $2) }' /etc/resolv.conf)
# It knows nothing of search domains, and on Kubernetes a name needs the first of them.
domain=$(awk '$1 == "search" && $2 ~ /\.svc\./ { print "." $2 }' /etc/resolv.conf)
host=${BACKEND_HOST:-}
case $host in *.*) ;; *) host=$host$domain ;; esac

sed -e "s|@LISTEN@|${HOST:-0.0.0.0}:${PORT:-8080}|" -e "s|@HERE@|$here|" \
  -e "s|@RESOLVERS@|${resolvers:-127.0.0.1}|" -e "s|@BACKEND@|$host:${BACKEND_PORT:-8080}|" \
  "$here/nginx.conf" >"$work/nginx.conf"
exec nginx -e stderr -p "$work" -c nginx.conf
