import { describe, expect, test } from 'vitest';
import { TARGETS } from './support/both-targets.ts';
import { dockerApp, eventually } from './support/index.ts';

const RIG = '127.0.0.1:5000/rig';

// Apart from `endpoint_mode`, which the rig's kernel needs, it is a file for `docker compose up`.
const FILES = {
  '.env': 'MYSQL_DATABASE=shop\nMYSQL_USER=shop\nMYSQL_PASSWORD=example\nMYSQL_RANDOM_ROOT_PASSWORD=1\n',
  'initdb/rows.sql': "CREATE TABLE items (name TEXT); INSERT INTO items VALUES ('kettle');",
  'site/index.html': 'welcome',
  'nginx/default.conf': 'server { listen 80; root /site; }',
  'compose.yaml': `
x-common: &common { restart: unless-stopped, deploy: { endpoint_mode: dnsrr } }
services:
  maria_db:
    <<: *common
    image: ${RIG}/mariadb:1
    env_file: .env
    volumes: [./data/mysql:/var/lib/mysql, ./initdb:/docker-entrypoint-initdb.d]
    healthcheck: { test: [CMD, healthcheck.sh, --connect], interval: 2s, retries: 100 }
  postgres:
    <<: *common
    image: ${RIG}/postgres:1
    environment: { POSTGRES_PASSWORD: "\${MYSQL_PASSWORD}" }
    volumes: [./data/postgres:/var/lib/postgresql/data]
  redis:
    <<: *common
    image: ${RIG}/redis:1
    command: redis-server --appendonly yes
    volumes: [cache:/data]
  web:
    <<: *common
    image: ${RIG}/nginx:1
    volumes: [./nginx:/etc/nginx/conf.d:ro, ./site:/site]
    depends_on: { maria_db: { condition: service_healthy } }
volumes: { cache: }
`,
};

for (const { title, isThere, create } of TARGETS) {
  describe.skipIf(!isThere())(`on ${title}`, () => {
    test('MariaDB, PostgreSQL, Redis and nginx work from an ordinary project', { timeout: 360_000 }, async () => {
      const { name, flags, instances, exec } = create();
      const app = dockerApp(FILES);
      await app.ok('init', name);
      await app.ok('install', name, '--driver', 'local', ...flags, '-s', 'MYSQL_PASSWORD=strong', '--wait');
      const ask = (key, script) => eventually(async () => exec((await instances(key))[0], script));
      expect(await ask('maria_db', 'mariadb -h maria_db -u shop -pstrong -N -e "SELECT * FROM items" shop')).toBe(
        'kettle',
      );
      expect(await ask('postgres', 'PGPASSWORD=strong psql -h postgres -U postgres -Atc "SELECT 1 + 1"')).toBe('2');
      expect(await ask('redis', 'redis-cli -h redis incr visits')).toBe('1');
      expect(await ask('redis', 'wget -qO- web')).toBe('welcome');
    });
  });
}
