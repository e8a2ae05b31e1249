import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openRuntime } from '../../src/index.ts';
import { keyPair } from '../support/keys.ts';
import { disposableRegistry } from './support/cosign.ts';
import { BUSYBOX, disposableName, dockerApp, inRig, inspect, singleFile } from './support/index.ts';

const COMPOSE = `services:\n  web: { image: ${BUSYBOX}, command: [sleep, "\${time}"], stop_grace_period: 1ms }\n`;

function trust(user, policy) {
  mkdirSync(join(user.config, 'app'), { recursive: true });
  writeFileSync(join(user.config, 'app/trust.json'), JSON.stringify(policy));
}

async function refusal(user, ...args) {
  const { exitCode, stderr } = await user(...args);
  expect(exitCode, args.join(' ')).toBe(1);
  return stderr;
}

async function publisher() {
  const [name, registry, keys] = [disposableName('trust'), await disposableRegistry(), keyPair()];
  const files = ['1.0.0', '2.0.0'].map((each) => [`${each}.dockerapp`, singleFile(name, COMPOSE, 'time: 600', each)]);
  const author = dockerApp(Object.fromEntries(files));
  const reference = `${registry.host}/team/app:stable`;
  const push = async (version, ...flags) =>
    /sha256:\w+/.exec(await author.ok('push', `${version}.dockerapp`, '-t', reference, ...flags))[0];
  return { name, registry, keys, author, reference, push };
}

describe.skipIf(!inRig())('a trust policy', () => {
  test('holds for a cached copy, a moved tag, a rollback and every recorded bundle', async () => {
    const { name, registry, keys, author, reference, push } = await publisher();
    const user = dockerApp();
    await push('1.0.0');
    await user.ok('install', reference);
    trust(user, { registries: { [`${registry.host}/team`]: [keys.pub] } });
    const commands = [
      ['install', reference, '--name', `${name}-2`],
      ['render', reference],
      ['upgrade', name, '--pull'],
      ['upgrade', name],
      ['diff', name],
      ['status', name],
      ['logs', name, 'web'],
      ['restart', name],
      ['invoke', name, '--action', 'io.cnab.status'],
      ['uninstall', name],
    ];
    for (const command of commands) expect(await refusal(user, ...command)).toContain('has no signature');
    const local = join(author.cwd, '1.0.0.dockerapp');
    expect(await refusal(user, 'install', local, '--upgrade')).toContain('"local": "accept"');
    expect(JSON.parse(await user.ok('history', name, '--format', 'json'))).toHaveLength(1);
    await user.ok('status', name, '--allow-unverified');

    const digest = await push('2.0.0', '--sign-key', keys.key);
    await user.ok('upgrade', name, '--pull');
    expect(await refusal(user, 'rollback', name)).toContain('has no signature');
    expect(await refusal(user, 'status', name, '--verify-key', keyPair().pub)).toContain('by another key');
    const [first, second] = JSON.parse(await user.ok('history', name, '--format', 'json'));
    expect([first.signedBy, second.signedBy, second.digest]).toEqual([undefined, keys.fingerprint, digest]);
    expect(await user.ok('history', name)).toContain(`${digest.slice(7, 19)}   ${keys.fingerprint.slice(7, 19)}`);
    expect(await user.ok('inspect', reference)).toContain(`Digest: ${digest}\nSigned by: ${keys.fingerprint}\n`);

    // A signature that comes later counts for what is recorded already.
    await author.ok('sign', `${registry.host}/team/app@${first.digest}`, '--key', keys.key);
    await user.ok('rollback', name);
    await registry.stop();
    await user.ok('render', reference);
    await user.ok('uninstall', name);
  });

  test("believes nothing in a cluster's records", async () => {
    const { name, registry, keys, reference, push } = await publisher();
    const [owner, colleague] = [dockerApp(), dockerApp()];
    const store = ['--store', 'cluster', '-o', 'swarm'];
    for (const user of [owner, colleague]) {
      trust(user, { registries: { [registry.host]: [keys.pub] }, default: 'accept' });
    }
    await push('1.0.0', '--sign-key', keys.key);
    await owner.ok('install', reference, ...store);
    onTestFinished(() => owner('store', 'move', name, '--to', 'local', '-o', 'swarm', '--allow-unverified'));
    await colleague.ok('status', name, ...store);

    const { claims } = openRuntime({ config: owner.config, store: 'cluster', orchestrator: 'swarm' });
    const claim = await claims.readLastClaim(name);
    const notes = claim.custom['io.stowage'];
    const noting = (changes) => ({ custom: { 'io.stowage': { ...notes, ...changes } } });
    const forgeries = [
      [{ bundle: { ...claim.bundle, description: 'changed' } }, 'this copy was altered'],
      [noting({ relocation: { ...notes.relocation, [BUSYBOX]: `${registry.host}/other:1` } }), 'does not cover'],
      [{ ...noting({ evidence: undefined }), bundleReference: undefined }, '"clusterStore": "accept"'],
    ];
    for (const [changes, reason] of forgeries) {
      await claims.saveClaim(JSON.parse(JSON.stringify({ ...claim, ...changes })));
      for (const command of ['status', 'upgrade']) {
        expect(await refusal(colleague, command, name, ...store)).toContain(reason);
      }
    }
    expect(await refusal(colleague, 'store', 'move', name, '--to', 'local', '-o', 'swarm')).toContain('not trusted');

    // What the receipt says that a service ran does not replace a signed image.
    await claims.saveClaim(claim);
    const result = await claims.findLastResult(claim.id);
    const output = (await claims.listOutputs(result.id)).find((each) => each.includes('receipt'));
    const receipt = await claims.readOutput(claim, result, output);
    const images = { web: { digest: `sha256:${'0'.repeat(64)}` } };
    const value = Buffer.from(JSON.stringify({ ...JSON.parse(receipt.value), images }));
    await claims.saveOutput({ ...receipt, value });
    await colleague.ok('rollback', name, claim.revision, ...store);
    const { Image } = (await inspect('service', `${name}_web`)).Spec.TaskTemplate.ContainerSpec;
    expect(Image).toBe(notes.relocation[BUSYBOX]);
    await colleague.ok('uninstall', name, ...store);
  });
});
