import { existsSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { eventually, freePort } from '../../e2e/support/network.ts';
import { available, succeeds } from '../../support/available.ts';
import { scaffolded } from '../project.ts';
import { PASSWORD, POSTGRES, startDatabases } from './databases.ts';
import { runService } from './host.ts';
import { appear } from './processes.ts';
import { GO, JAVA, PYTHON, versionFlags } from './toolchains.ts';

const FILES = ['sbin/mariadbd', 'sbin/nginx', 'bin/redis-server', 'bin/wget', 'bin/mariadb_config'];
const isEquipped = available(
  'the servers and toolchains that docs/development.md lists for the built-in templates',
  POSTGRES && FILES.every((file) => existsSync(`/usr/${file}`)) && GO && JAVA && PYTHON && succeeds('mvn', '--version'),
);
const VERSIONS = { postgres: /^PostgreSQL \d/, mysql: /MariaDB/ };

describe.runIf(isEquipped)('a generated service', () => {
  const databases = {};
  beforeAll(async () => {
    Object.assign(databases, await startDatabases());
    return databases.stop;
  });

  test.each([
    ['express', 'mysql', 'redis'],
    ['express', 'postgres', 'no redis'],
    ['flask', 'mysql', 'no redis'],
    ['flask', 'postgres', 'redis'],
    ['golang', 'mysql', 'no redis'],
    ['golang', 'postgres', 'redis'],
    ['django', 'mysql', 'no redis'],
    ['django', 'postgres', 'redis'],
    ['spring', 'mysql', 'no redis'],
    ['spring', 'postgres', 'redis'],
  ])('%s waits for %s, uses it with %s, and stops cleanly', async (template, database, redis) => {
    const isCached = redis === 'redis';
    const services = [`api=${template}`, `store=${database}`, ...(isCached ? ['memo=redis'] : [])];
    const project = await scaffolded(...services, ...versionFlags('api', template));
    const ports = { DATABASE_PORT: await freePort(), REDIS_PORT: await freePort() };
    const api = await runService(project, 'api', template, ports);
    expect((await api.get('/api')).status).toBe(503);

    appear(ports.DATABASE_PORT, databases.ports[database]);
    if (isCached) appear(ports.REDIS_PORT, (await runService(project, 'memo', 'redis')).port);
    await eventually(async () => (await api.get('/api')).ok, 15_000);
    const answer = await (await api.get('/')).json();
    expect(answer.database).toMatch(VERSIONS[database]);
    expect(answer.visits).toBe(isCached ? 2 : undefined);
    // A JVM exits with the signal's status even after an orderly end, so Spring's log has to tell.
    expect(await api.stop()).toBe(template === 'spring' ? 143 : 0);
    if (template === 'spring') expect(api.logs()).toContain('Graceful shutdown complete');
    expect(api.logs()).not.toContain(PASSWORD);
  });

  test('works with no database, and behind React and NGINX', async () => {
    const backEnds = ['express', 'flask', 'golang', 'django', 'spring'];
    const project = await scaffolded(
      ...backEnds,
      'web=react',
      'edge=nginx',
      ...backEnds.flatMap((name) => versionFlags(name, name)),
    );
    const running = await Promise.all(backEnds.map((name) => runService(project, name, name)));
    const answers = await Promise.all(running.map(async ({ get }) => (await get('/api')).json()));
    expect(answers).toEqual(
      ['Express', 'Flask', 'Go', 'Django', 'Spring Boot'].map((name) => ({ message: `Hello from ${name}` })),
    );

    const { web, edge } = project.compose.services;
    expect(web.environment).toEqual({ BACKEND_HOST: 'express', BACKEND_PORT: '3000' });
    expect(edge.environment).toEqual({ BACKEND_HOST: 'web', BACKEND_PORT: '8080' });
    const front = await runService(project, 'web', 'react', { BACKEND_PORT: running[0].port });
    const proxy = await runService(project, 'edge', 'nginx', { BACKEND_PORT: front.port });
    expect(await (await proxy.get('/api')).json()).toEqual(answers[0]);
    const [, script] = /src="(.*?)"/.exec(await (await proxy.get('/any/route')).text());
    expect(await (await proxy.get(script)).text()).toContain('Hello from React');
    expect([await proxy.stop(), await front.stop()]).toEqual([0, 0]);
  });

  test('nginx alone serves its files', async () => {
    const nginx = await runService(await scaffolded('nginx'), 'nginx', 'nginx');
    expect(await (await nginx.get('/')).text()).toContain('Hello from NGINX');
    expect((await nginx.get('/missing')).status).toBe(404);
  });
});
