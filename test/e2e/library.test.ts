import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { describeBytes, MEDIA_TYPES } from '../../src/clients/oci/descriptor.ts';
import { encodeManifest } from '../../src/clients/oci/manifest.ts';
import { openRuntime } from '../../src/index.ts';
import { sampleBundle } from '../support/bundle.ts';
import { scratch } from '../support/files.ts';
import { TARGETS } from './support/both-targets.ts';
import { BUSYBOX, disposableName, inRig, shellBundle, stackObjects } from './support/index.ts';
import { watchRegistry } from './support/registry.ts';

// A build has its image prefix put in by the bundler. The source must name the same images.
vi.hoisted(() => vi.stubGlobal('STOWAGE_REGISTRY', process.env.REGISTRY || undefined));

const packageOf = (name) => `name: ${name}
version: 0.1.0
sensitive-parameters: [password]
---
services:
  web:
    image: ${BUSYBOX}
    command: sleep 1000
    stop_grace_period: 1s
    environment: { LEVEL: "\${log.level}", PASSWORD: "\${password}" }
---
log: { level: info }
password:
`;

for (const { title, isThere, create } of TARGETS) {
  test.skipIf(!isThere())(`a runtime for ${title} deploys there, and gives revisions, plans and a status`, async () => {
    const site = create();
    const { name } = site;
    const [, orchestrator, , kubernetesNamespace] = site.flags;
    const file = join(scratch({ 'web.dockerapp': packageOf(name) }), 'web.dockerapp');
    let printed = '';
    const reporter = { stdout: (chunk) => (printed += chunk) };
    const runtime = openRuntime({ config: scratch(), orchestrator, kubernetesNamespace, reporter });
    const set = { password: 'old-secret' };

    const first = await runtime.install(file, { set, dryRun: true });
    expect(first).toMatchObject({ changed: true, text: printed });
    expect(first.changes).toContainEqual(
      expect.objectContaining({ verb: 'create', name: expect.stringMatching(/web$/) }),
    );
    expect(await site.exists()).toBe(false);

    const installed = await runtime.install(file, { set, wait: true });
    expect(installed).toMatchObject({ installation: name, action: 'install', version: '0.1.0' });
    expect(await site.instances('web')).toHaveLength(1);
    expect(await stackObjects(name, 'service')).toHaveLength(orchestrator ? 0 : 1);
    expect((await runtime.status(name)).report).toMatchObject({ status: 'Ready' });
    expect(await runtime.diff(name)).toEqual({
      changed: false,
      changes: [],
      text: `No changes: ${name} is up to date\n`,
    });

    const next = { set: { log: { level: 'debug' }, password: 'new-secret' } };
    const plan = await runtime.diff(name, next);
    const field = (key, before, after) => ({ verb: 'change', path: expect.stringContaining(key), before, after });
    expect(plan.changes.flatMap(({ fields }) => fields)).toEqual(
      expect.arrayContaining([field('LEVEL', 'info', 'debug'), field('PASSWORD', '******', '******')]),
    );
    expect(JSON.stringify([first, plan, printed])).not.toMatch(/old-secret|new-secret/);

    const upgraded = await runtime.upgrade(name, next);
    const restored = await runtime.rollback(name, { revision: installed.revision });
    expect(restored.restores).toBe(installed.revision);
    const removed = await runtime.uninstall(name);
    expect(await runtime.history(name)).toMatchObject([installed, upgraded, restored, removed]);
  });
}

describe.skipIf(!inRig())('the library', () => {
  test("gives the text of another installer's plan and status", async () => {
    const actions = { 'io.cnab.dry-run': { stateless: true }, 'io.cnab.status': {} };
    const { app, name } = await shellBundle('echo "ran $CNAB_ACTION"', { actions });
    const runtime = openRuntime({ config: app.config });
    await runtime.install(join(app.cwd, 'bundle.json'));
    expect(await runtime.diff(name)).toEqual({ text: 'ran io.cnab.dry-run\n' });
    expect(await runtime.status(name)).toEqual({ text: 'ran io.cnab.status\n' });
    expect(String((await runtime.logs(name)).content)).toBe('ran install\n');
  });

  const bundleFile = (image) => {
    const bundle = sampleBundle({ invocationImages: [{ imageType: 'docker', image }] });
    return join(scratch({ 'bundle.json': JSON.stringify(bundle) }), 'bundle.json');
  };

  describe.each(['runtime', 'call'])("stops an install when the %s's signal is aborted", (whose) => {
    test.each([
      ['the pull of the bundle', (reference) => reference, '/manifests/'],
      ["the pull of the installer's manifest", bundleFile, '/manifests/'],
      ["the pull of the installer's layers", bundleFile, '/blobs/'],
    ])('during %s', async (_, applicationAt, path) => {
      const controller = new AbortController();
      const host = await stallingRegistry(path, () => controller.abort());
      const given = { [whose]: { signal: controller.signal } };
      const runtime = openRuntime({ config: scratch(), ...given.runtime });
      const name = disposableName('stopped');

      const install = runtime.install(applicationAt(`${host}/${name}:1`), { name, ...given.call });
      await expect(install).rejects.toMatchObject({ name: 'AbortError' });
      expect(await runtime.list({ all: true })).toEqual([]);
    });
  });
});

/** A registry with a made-up image under every name. It never answers for `path`, so only a signal can end a pull. */
async function stallingRegistry(path, onStall) {
  const mediaType = MEDIA_TYPES.ociManifest;
  const config = describeBytes(MEDIA_TYPES.ociConfig, randomBytes(8));
  const layers = [describeBytes('application/vnd.oci.image.layer.v1.tar+gzip', randomBytes(8))];
  const { bytes, descriptor } = encodeManifest(mediaType, { schemaVersion: 2, mediaType, config, layers });
  const headers = {
    'content-type': mediaType,
    'content-length': bytes.length,
    'docker-content-digest': descriptor.digest,
  };
  const registry = await watchRegistry(process.env.RIG_REGISTRY, ({ url }, answer) => {
    if (url.includes(path)) onStall();
    else if (url.includes('/manifests/')) answer.writeHead(200, headers).end(bytes);
    else return false;
    return true;
  });
  onTestFinished(registry.stop);
  return registry.host;
}
