{{- $kind := "" }}{{ range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
// Connections are made and remade as needed, so the services may start in any order.
{{- if or $kind $cache }}
import { readFileSync } from 'node:fs';
{{- if eq $kind "mysql" }}
import mysql from 'mysql2/promise';
{{- else if $kind }}
import pg from 'pg';
{{- end }}
{{- if $cache }}
import { createClient } from 'redis';
{{- end }}

const { env } = process;
const readSecret = (file) => readFileSync(file, 'utf8').replace(/\n+$/, '');
{{- end }}
{{- if $kind }}

export const database = {{ if eq $kind "mysql" }}mysql.createPool{{ else }}new pg.Pool{{ end }}({
  host: env.DATABASE_HOST,
  port: Number(env.DATABASE_PORT ?? {{ if eq $kind "mysql" }}3306{{ else }}5432{{ end }}),
  database: env.DATABASE_NAME,
  user: env.DATABASE_USER,
  password: readSecret(env.DATABASE_PASSWORD_FILE),
  {{ if eq $kind "mysql" }}connectTimeout{{ else }}connectionTimeoutMillis{{ end }}: 3000,
});
{{- if eq $kind "postgres" }}
database.on('error', (error) => console.error(`PostgreSQL: ${error.message}`));
{{- end }}
{{- end }}
{{- if $cache }}

export const cache = createClient({
  socket: { host: env.REDIS_HOST, port: Number(env.REDIS_PORT ?? 6379) },
  password: readSecret(env.REDIS_PASSWORD_FILE),
  disableOfflineQueue: true,
});
const report = (error) => console.error(`Redis: ${error.message}`);
cache.on('error', report).connect().catch(report);
{{- end }}

export async function askStores() {
  const answers = {};
{{- if $kind }}
  const {{ if eq $kind "mysql" }}[rows]{{ else }}{ rows }{{ end }} = await database.query('SELECT version() AS version');
  answers.database = rows[0].version;
{{- end }}
{{- if $cache }}
  answers.visits = await cache.incr('visits');
{{- end }}
  return answers;
}

export async function closeStores() {
{{- if $kind }}
  await database.end();
{{- end }}
{{- if $cache }}
  cache.destroy();
{{- end }}
  console.log('Stopped');
}
