import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openRuntime } from '../../src/index.ts';
import { keyPair } from '../support/keys.ts';
import { cosignUser, disposableRegistry, PASSWORD } from './support/cosign.ts';
import { BUSYBOX, dockerApp, executable, inRig, run, shellBundle } from './support/index.ts';
import { inTerminal } from './support/terminal.ts';

const WITH_PASSWORD = { env: { COSIGN_PASSWORD: PASSWORD } };
const INDEX = 'application/vnd.oci.image.index.v1+json';
const MANIFEST = 'application/vnd.oci.image.manifest.v1+json';
const digestIn = (output) => /sha256:[0-9a-f]{64}/.exec(output)[0];
const tagOf = (digest) => digest.replace(':', '-');
const inFormat = (format) => (format === 'tag' ? ['--new-bundle-format=false'] : []);

const author = async () =>
  (await shellBundle('true', { images: { web: { imageType: 'docker', image: BUSYBOX } } })).app;

/** The manifests of the repository `app`, by the registry's own API. */
function manifestsOf({ host }) {
  const url = (name) => `http://${host}/v2/app/manifests/${name}`;
  return {
    get: async (name) => (await fetch(url(name), { headers: { accept: `${INDEX},${MANIFEST}` } })).json(),
    async put(name, document) {
      const headers = { 'content-type': document.manifests ? INDEX : MANIFEST };
      const answer = await fetch(url(name), { method: 'PUT', headers, body: JSON.stringify(document) });
      expect(answer.status).toBe(201);
      return answer.headers.get('docker-content-digest');
    },
  };
}

describe.skipIf(!inRig())('signatures', () => {
  test.each([
    ['without', false],
    ['with', true],
  ])('cosign verifies ours and we verify its, in both formats, %s the referrers API', async (_, hasReferrers) => {
    const [{ host }, app, cosign] = await Promise.all([disposableRegistry({ hasReferrers }), author(), cosignUser()]);
    for (const format of ['bundle', 'tag']) {
      const [ours, theirs] = [`${host}/ours-${format}:1`, `${host}/theirs-${format}:1`];
      const signing = ['--sign-key', cosign.key, '--signature-format', format];
      const digest = digestIn(await app.ok('push', 'bundle.json', '-t', ours, ...signing, WITH_PASSWORD));
      const { tags } = await (await fetch(`http://${host}/v2/ours-${format}/tags/list`)).json();
      const expected = { tag: [`${tagOf(digest)}.sig`], bundle: hasReferrers ? [] : [tagOf(digest)] };
      expect(tags.sort()).toEqual(['1', ...expected[format]]);

      // A second signer leaves the first one's signature, and signing again adds none.
      const second = keyPair();
      for (const _ of [1, 2]) await app.ok('sign', ours, '--key', second.key, '--signature-format', format);
      for (const key of [cosign.pub, second.pub]) {
        const found = JSON.parse(await cosign('verify', '--key', key, ...inFormat(format), ours));
        expect(found.map(({ critical }) => critical.image['docker-manifest-digest'])).toEqual([digest]);
      }

      await app.ok('push', 'bundle.json', '-t', theirs);
      await cosign('sign', '--key', cosign.key, ...inFormat(format), `${host}/theirs-${format}@${digest}`);
      expect(await dockerApp().ok('verify', theirs, '--key', cosign.pub)).toContain(`Digest is ${digest}.`);
    }
  });

  test('so it is with the other kinds of key, and with a password that is typed', async () => {
    const [{ host }, app, cosign] = await Promise.all([disposableRegistry(), author(), cosignUser()]);
    const pairs = [keyPair('ec', { namedCurve: 'P-384' }), keyPair('rsa', { modulusLength: 2048 }), keyPair('ed25519')];
    const runtime = openRuntime({ config: app.config });
    const [reference, theirs] = [`${host}/ours:1`, `${host}/theirs:1`];
    await app.ok('push', 'bundle.json', '-t', reference);
    await runtime.push(reference, { tag: theirs });
    for (const [at, { key, pub, publicKey, fingerprint }] of pairs.entries()) {
      for (const signatureFormat of ['bundle', 'tag']) {
        await runtime.sign(reference, { key, signatureFormat });
        await cosign('verify', '--key', pub, ...inFormat(signatureFormat), reference);
      }
      // With such a key cosign signs a hash, and then refuses that signature itself.
      if (publicKey.asymmetricKeyType === 'ed25519') continue;
      await cosign('import-key-pair', '--key', key, '--output-key-prefix', `${at}`);
      await cosign('sign', '--key', `${at}.key`, theirs);
      expect((await runtime.verify(theirs, { verifyKeys: [pub] })).signedBy).toBe(fingerprint);
    }
    const command = [executable('docker-app'), 'sign', reference, '--key', cosign.key];
    const terminal = await inTerminal(command, { cwd: app.cwd, env: { DOCKER_CONFIG: app.config } });
    await terminal.on('Password', PASSWORD, 'Enter');
    await terminal.shows('[exit 0]');
    expect(await terminal.screen()).not.toContain(PASSWORD);
    await cosign('verify', '--key', cosign.pub, reference);
  });

  test('what is not signed by the key is refused, and not kept', async () => {
    const [registry, app, cosign] = await Promise.all([disposableRegistry(), author(), cosignUser()]);
    const [manifests, reference, user] = [manifestsOf(registry), `${registry.host}/app:1`, dockerApp()];
    const refusal = async (key = cosign.pub) => {
      const { exitCode, stdout, stderr } = await user('pull', reference, '--verify-key', key);
      expect([exitCode, stdout]).toEqual([1, '']);
      return stderr;
    };
    const wrong = await app('push', 'bundle.json', '-t', reference, '--sign-key', cosign.key, {
      env: { COSIGN_PASSWORD: 'wrong' },
    });
    expect(wrong.stderr).toContain('the password does not open this key');
    expect(await refusal()).toContain('is not in the registry');

    const digest = digestIn(await app.ok('push', 'bundle.json', '-t', reference));
    expect(await refusal()).toContain('has no signature');
    writeFileSync(join(cosign.home, 'note.json'), '{"scan":"failed"}');
    await cosign('attest', '--key', cosign.key, '--predicate', 'note.json', reference);
    expect(await refusal()).toContain('has no signature');
    for (const format of ['bundle', 'tag']) await cosign('sign', '--key', cosign.key, ...inFormat(format), reference);
    expect(await refusal(keyPair().pub)).toContain('by another key');

    const index = await manifests.get('1');
    const changed = await manifests.put('1', { ...index, annotations: { ...index.annotations, extra: 'x' } });
    expect(await refusal()).toContain(`has no signature for ${changed}`);
    expect((await app('sign', reference, '--key', cosign.key, WITH_PASSWORD)).stderr).toContain('has moved');

    await manifests.put(tagOf(changed), await manifests.get(tagOf(digest)));
    expect(await refusal()).toContain('(a signature was made for another bundle)');
    const signatures = await manifests.get(`${tagOf(digest)}.sig`);
    await manifests.put(tagOf(changed), { schemaVersion: 2, mediaType: INDEX, manifests: [] });
    await manifests.put(`${tagOf(changed)}.sig`, signatures);
    expect(await refusal()).toContain('(a signature was made for another bundle)');

    const annotations = { 'dev.cosignproject.cosign/signature': 'not base64' };
    await manifests.put(`${tagOf(changed)}.sig`, { ...signatures, layers: [{ ...signatures.layers[0], annotations }] });
    expect(await refusal()).toContain('a signature is malformed');

    await registry.stop();
    expect((await user('inspect', reference)).stderr).toContain('cannot reach');
  });

  test('signatures, attestations and SBOMs cross registries and an archive, and verify with the origin stopped', async () => {
    const [app, cosign] = await Promise.all([author(), cosignUser()]);
    const [first, second, third] = await Promise.all(
      [false, true, false].map((hasReferrers) => disposableRegistry({ hasReferrers })),
    );
    const at = ({ host }) => `${host}/app:1`;
    const digest = digestIn(await app.ok('push', 'bundle.json', '-t', at(first)));
    const web = (await manifestsOf(first).get('1')).manifests.at(-1).digest;
    writeFileSync(join(cosign.home, 'note.json'), '{"note":"kept"}');
    const forEach = async ({ host }, work) => {
      for (const subject of [digest, web]) await work(`${host}/app@${subject}`);
    };
    await forEach(first, async (subject) => {
      await cosign('attach', 'sbom', '--sbom', 'note.json', subject);
      for (const format of ['bundle', 'tag']) {
        await cosign('sign', '--key', cosign.key, ...inFormat(format), subject);
        await cosign('attest', '--key', cosign.key, '--predicate', 'note.json', ...inFormat(format), subject);
      }
    });
    const allIsAt = (registry) =>
      forEach(registry, async (subject) => {
        expect(await cosign('download', 'sbom', subject)).toContain('kept');
        for (const format of ['bundle', 'tag']) {
          await cosign('verify', '--key', cosign.pub, ...inFormat(format), subject);
          await cosign('verify-attestation', '--key', cosign.pub, ...inFormat(format), subject);
        }
      });

    // Another bundle that uses the image takes the image's attachments along.
    const bundle = JSON.parse(readFileSync(join(app.cwd, 'bundle.json')));
    const images = { web: { imageType: 'docker', image: `${first.host}/app@${web}` } };
    writeFileSync(join(app.cwd, 'other.json'), JSON.stringify({ ...bundle, images }));
    await app.ok('push', 'other.json', '-t', `${third.host}/other:1`);
    await cosign('verify', '--key', cosign.pub, `${third.host}/other@${web}`);

    const [near, far] = [dockerApp(), dockerApp()];
    await near.ok('push', at(first), '-t', at(second), '--verify-key', cosign.pub);
    await first.stop();
    await allIsAt(second);
    const [archive, again] = ['app.tar', 'again.tar'].map((name) => join(near.cwd, name));
    for (const file of [archive, again]) await near.ok('save', at(second), '-o', file);
    expect(readFileSync(archive).equals(readFileSync(again))).toBe(true);
    await second.stop();
    const offline = await near('verify', at(second), '--key', cosign.pub);
    expect(offline).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('the copy on this machine') });

    const refused = await far('load', archive, '-t', at(third), '--verify-key', keyPair().pub);
    expect(refused).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('by another key') });
    expect((await fetch(`http://${third.host}/v2/app/tags/list`)).status).toBe(404);
    await far.ok('load', archive, '-t', at(third), '--verify-key', cosign.pub);
    await allIsAt(third);

    await far.ok('load', archive);
    expect(await far('verify', at(second), '--key', cosign.pub)).toMatchObject({ exitCode: 0, stderr: '' });
    await far.ok('install', at(second), '--verify-key', cosign.pub);
    await far.ok('uninstall', bundle.name, '--verify-key', cosign.pub);
    expect((await far('save', at(second), '-o', 'from-engine.tar')).stderr).toContain('are left behind');
    const installer = (await manifestsOf(third).get('1')).manifests[1].digest;
    await run('docker', ['image', 'rm', `localhost/stowage/loaded:${tagOf(installer)}`]);
  });
});
