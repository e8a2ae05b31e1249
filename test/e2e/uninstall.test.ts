import { describe, expect, test } from 'vitest';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  eventually,
  inRig,
  singleFile,
  stackObjects,
} from './support/index.ts';

const COMPOSE = `services:
  web: { image: ${BUSYBOX}, deploy: { replicas: "\${replicas}" } }
networks:
  default: { name: "\${network}", external: "\${external}" }
`;

describe.skipIf(!inRig())('uninstall', () => {
  test('keeps what the stack created and now calls external', async () => {
    const name = disposableName('uninstall');
    const parameters = `replicas: 0\nnetwork: ${name}-shared\nexternal: false`;
    const app = dockerApp({ 'web.dockerapp': singleFile(name, COMPOSE, parameters) });
    await app.ok('install');
    await app.ok('upgrade', name, '-s', 'external=true');
    await app.ok('uninstall', name);
    expect(await stackObjects(name, 'service')).toEqual([]);
    expect(await stackObjects(name, 'network')).toHaveLength(1);
  });

  test('removes the volumes that are not external, and only when asked', async () => {
    const name = disposableName('uninstall');
    const compose = `services:
  web: { image: ${BUSYBOX}, command: sleep 1000, stop_signal: SIGKILL, volumes: [data:/data, shared:/shared] }
volumes:
  data: {}
  shared: { name: ${name}-shared, external: true }
`;
    await docker('volume', 'create', '--label', `com.docker.stack.namespace=${name}`, `${name}-shared`);
    const app = dockerApp({ 'web.dockerapp': singleFile(name, compose, '{}') });
    const install = async () => {
      await app.ok('install');
      await eventually(async () => (await stackObjects(name, 'container')).length > 0);
    };
    await install();
    await app.ok('uninstall', name);
    expect(await stackObjects(name, 'volume')).toHaveLength(2);
    expect(await app.ok('uninstall', name, '--volumes')).toContain(`Removing volume ${name}_data\n`);
    expect((await app('uninstall', name)).stderr).toContain('there is no installation');
    await install();
    expect(await app.ok('uninstall', name, '--volumes')).toContain(`Removing volume ${name}_data\n`);
    expect(await stackObjects(name, 'volume')).toEqual([`${name}-shared`]);
  });
});
