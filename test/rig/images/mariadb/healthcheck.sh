#!/bin/sh
# Takes the official script's flags, such as --connect, and for all of them asks the server over TCP.
exec mariadb --protocol tcp --host 127.0.0.1 --skip-ssl --user healthcheck --execute 'SELECT 1' >/dev/null
