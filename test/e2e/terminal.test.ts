import { describe, expect, test } from 'vitest';
import { executable } from './support/run.ts';
import { inTerminal } from './support/terminal.ts';
import { SWARM, script } from './support/truth.ts';

const application = {
  services: {
    db: script('sleep 2; touch /tmp/up; exec sleep 9999', { healthcheck: { test: 'test -f /tmp/up', interval: '1s' } }),
    web: script('exec sleep 9999', { depends_on: { db: { condition: 'service_healthy' } } }),
  },
};

describe.skipIf(!SWARM.isThere())('on a terminal', () => {
  test('a wait keeps one line for each service, and a diff has colour, unless NO_COLOR is set', async () => {
    const { app, name } = SWARM.create(application);
    const typed = (noColor, ...words) =>
      inTerminal([executable('docker-app'), ...words], {
        cwd: app.cwd,
        env: { DOCKER_CONFIG: app.config, NO_COLOR: noColor },
      });
    const states = async ({ screen }) => (await screen()).match(new RegExp(`^${name}_.*`, 'gm'));

    const preview = await typed('', 'install', 'app.dockerapp', '--name', name, '--dry-run');
    await preview.shows('[exit 0]');
    expect(await preview.screen('-e')).toContain(`\x1b[32m+ network ${name}_default`);

    const live = await typed('', 'install', 'app.dockerapp', '--name', name, '--wait');
    await live.shows(`${name}_web: waiting for ${name}_db to be healthy`);
    await live.shows(`${name}_db: ready`);
    await live.shows('[exit 0]');
    expect((await states(live)).sort()).toEqual([`${name}_db: ready`, `${name}_web: ready`]);

    const plain = await typed('1', 'restart', name, 'web');
    await plain.shows('[exit 0]');
    expect((await states(plain)).length).toBeGreaterThan(1);
    expect(await plain.screen('-e')).not.toContain('\x1b');
  });
});
