import { describe, expect, onTestFinished, test } from 'vitest';
import {
  docker,
  inRig,
  inspect,
  removeImages,
  shellBundle,
  shellImage,
  variablesIn,
  writeJson,
} from './support/index.ts';

// Only a privileged container has capability 21, CAP_SYS_ADMIN.
const REACH = `test -S /var/run/docker.sock && echo socket=yes
test -e /sys/class/net/docker0 && echo network=host
test -s /context && echo context=yes
test $((0x$(sed -n 's/^CapBnd:.//p' /proc/self/status) >> 21 & 1)) = 1 && echo privileged=yes
true`;

describe.skipIf(!inRig())('what a bundle is trusted with', () => {
  test('the engine is for a bundle that declares the context, or that the user allows it', async () => {
    const { app, name, bundle } = await shellBundle(REACH, { actions: { help: { stateless: true } } });
    let count = 0;
    const install = (fields, ...flags) => [
      'install',
      writeJson(app, 'variant.json', { ...bundle, ...fields }),
      ...['--name', `${name}-${++count}`, ...flags],
    ];
    const reach = async (args) => variablesIn(await app.ok(...args));
    const ALLOW = '--allow-docker-host-access';

    expect(await reach(install({ credentials: { 'io.stowage.kubeconfig': { path: '/context' } } }))).toEqual({});
    const context = { credentials: { 'docker.context': { path: '/context', required: true } } };
    expect(await reach(install(context))).toEqual({ socket: 'yes', network: 'host', context: 'yes' });
    expect(await reach(['invoke', `${name}-${count}`, '--action', 'help'])).toEqual({});

    const asking = { requiredExtensions: ['io.cnab.docker'] };
    expect(await app(...install(asking))).toEqual({ exitCode: 1, stdout: '', stderr: expect.stringContaining(ALLOW) });
    expect(await reach(install(asking, ALLOW))).toEqual({ socket: 'yes', network: 'host' });
    expect((await app('upgrade', `${name}-${count}`)).stderr).toContain(ALLOW);
    const privileged = { ...asking, custom: { 'io.cnab.docker': { privileged: true } } };
    expect((await app(...install(privileged))).stderr).toContain('and a privileged container');
  });

  test('a relocated image is pulled by its digest and kept for later actions, and another digest is refused', async () => {
    const { app, name, image, bundle } = await shellBundle('echo original', { images: { web: { image: 'web:1' } } });
    const repository = `${process.env.RIG_REGISTRY}/${name}`;
    const moved = `${repository}:1`;
    onTestFinished(() => removeImages(repository));
    await shellImage(moved, 'cat /cnab/app/relocation-mapping.json');
    await docker('push', moved);
    const [, contentDigest] = (await inspect('image', moved)).RepoDigests[0].split('@');
    const pinned = (digest) =>
      writeJson(app, 'pinned.json', { ...bundle, invocationImages: [{ image, contentDigest: digest }] });
    const mapping = { [image]: moved, 'web:1': `${repository}:web` };
    const install = (digest, map = mapping) =>
      app('install', pinned(digest), '--relocation-mapping', writeJson(app, 'map.json', map));

    expect((await install(contentDigest, { [image]: moved })).stderr).toContain('image web:1 is not mapped');
    const other = `sha256:${'0'.repeat(64)}`;
    expect(await install(other)).toEqual({
      exitCode: 1,
      stdout: '',
      stderr: expect.stringContaining(`with the digest ${other}, but it has ${contentDigest}`),
    });
    await removeImages(repository);
    const installed = await install(contentDigest);
    expect(JSON.parse(installed.stdout)).toEqual(mapping);
    expect(installed.stderr).not.toContain('not verified');
    expect(JSON.parse(await app.ok('upgrade', name))).toEqual(mapping);
    expect(JSON.parse(await app.ok('uninstall', name))).toEqual(mapping);
  });

  test('an image with no digest runs with a warning, and can be given up once it is gone', async () => {
    const { app, name, image, bundle } = await shellBundle('true');
    const local = `${process.env.RIG_REGISTRY}/${image}`;
    await docker('tag', image, local);
    const installed = await app(
      'install',
      writeJson(app, 'local.json', { ...bundle, invocationImages: [{ image: local }] }),
    );
    await docker('image', 'rm', local);
    expect(installed).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('so that image is not verified') });
    expect((await app('uninstall', name)).stderr).toContain('the engine lacks the invocation image');
    const forced = JSON.parse(await app.ok('uninstall', name, '--force', '--format', 'json'));
    expect(forced).toMatchObject({ action: 'uninstall', status: 'failed', forced: true });
    expect(await app.ok('list', '--format', 'json')).toBe('[]\n');
  });
});
