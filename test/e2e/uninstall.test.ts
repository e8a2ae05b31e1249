import { describe, expect, test } from 'vitest';
import { BUSYBOX, disposableName, dockerApp, inRig, singleFile, stackObjects } from './support/index.ts';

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
});
