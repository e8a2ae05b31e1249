import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { writeFiles } from '../support/files.ts';
import { singleFile } from './support/hello.ts';
import { inKubernetes, NODE_IP } from './support/kubernetes.ts';
import { eventually } from './support/network.ts';
import { startPrivateRig } from './support/private-rig.ts';
import { buildRelease, hasHistory, RELEASES } from './support/released.ts';

const IMAGE = '127.0.0.1:5000/busybox:1';

// Each start adds a line to the volume, so the page tells what has run on this data.
const COMPOSE = `services:
  diary:
    image: ${IMAGE}
    command: [sh, -c, 'echo "$$TEXT" >> /data/index.html && exec httpd -f -p 8080 -h /data']
    environment: { TEXT: '\${text}' }
    volumes: [data:/data]
    ports: [{ target: 8080, published: '\${port}', mode: host }]
    stop_grace_period: 1s
volumes: { data: {} }
`;

const CASES = [
  { title: 'Swarm, with local records', port: 8080, flags: [] },
  { title: "Kubernetes, with the cluster's store", port: 8081, flags: ['--store', 'cluster', '-n', 'diary'] },
];

describe.skipIf(!inKubernetes() || !hasHistory()).each(Object.keys(RELEASES))('what version %s made', (version) => {
  const rig = {};
  let oldProgram = '';
  beforeAll(async () => {
    oldProgram = join(await buildRelease(version), 'docker-app');
    Object.assign(rig, await startPrivateRig('--kubernetes'));
    return rig.stop;
  }, 400_000);
  beforeAll(async () => {
    await rig.exec('docker', 'tag', 'rig/busybox:1', IMAGE);
    await rig.exec('docker', 'push', IMAGE);
  });

  test.for(CASES)('is upgraded and rolled back with its data on $title', { timeout: 400_000 }, async (where) => {
    const { port, flags } = where;
    const name = `diary${port}`;
    const app = rig.dockerApp({ 'diary.dockerapp': singleFile(name, COMPOSE, `port: ${port}\ntext: default`) });
    const old = { cwd: app.cwd, env: { DOCKER_CONFIG: app.config } };
    const shows = (...lines) =>
      eventually(async () =>
        expect(await rig.exec('curl', '-fsS', '--noproxy', '*', `${NODE_IP}:${port}`)).toBe(lines.join('\n')),
      );
    const installed = await rig.inside(oldProgram)(['install', 'diary', '-s', 'text=old', '--wait', ...flags], old);
    expect(installed).toMatchObject({ exitCode: 0 });
    await shows('old');

    expect(JSON.parse(await app.ok('status', name, '--format', 'json', ...flags)).status).toBe('Ready');
    await app.ok('upgrade', name, '-s', 'text=same-bundle', '--wait', ...flags);
    writeFiles(app.cwd, { 'diary.dockerapp': singleFile(name, COMPOSE, `port: ${port}\ntext: default`, '0.2.0') });
    await app.ok('upgrade', name, '--app-name', 'diary', '-s', 'text=new-bundle', '--atomic', ...flags);
    await shows('old', 'same-bundle', 'new-bundle');
    expect(await app.ok('diff', name, ...flags)).toMatch(/up to date/);

    await app.ok('rollback', name, '--wait', ...flags);
    await shows('old', 'same-bundle', 'new-bundle', 'same-bundle');
    expect(JSON.parse(await app.ok('history', name, '--format', 'json', ...flags))).toHaveLength(4);
    await app.ok('uninstall', name, '--volumes', ...flags);
  });
});
