import { randomBytes } from 'node:crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ClusterBackend } from '../../src/actions/store/cluster/backend/backend.ts';
import { swarmConfigs } from '../../src/actions/store/cluster/backend/configs.ts';
import { ClusterLocks, lockName } from '../../src/actions/store/cluster/backend/locks.ts';
import { kubernetesSecrets } from '../../src/actions/store/cluster/backend/secrets.ts';
import { thisProcess } from '../../src/base/locks/lock.ts';
import { connect } from '../../src/clients/docker/engine.ts';
import { DamagedRecordError } from '../../src/cnab/claims/errors.ts';
import { ClaimStore } from '../../src/cnab/claims/store.ts';
import { backendContract } from '../cnab/claims/contract.ts';
import { record } from '../cnab/claims/samples.ts';
import { eventually, inRig, uniqueName } from './support/index.ts';
import { disposableNamespace, inKubernetes, rigClient } from './support/kubernetes.ts';

/** A Swarm has no namespaces. With roles of its own, a test sees no other test's records. */
async function ownConfigs() {
  const objects = swarmConfigs(await connect({ host: process.env.DOCKER_HOST }));
  const prefix = `${uniqueName()}.`;
  const plain = (object) => object && { ...object, role: object.role?.replace(prefix, '') };
  onTestFinished(async () => {
    for (const role of ['record', 'part', 'lock', 'other']) {
      for (const object of await objects.list(prefix + role)) await objects.delete(object);
    }
  });
  return {
    ...objects,
    list: async (role) => (await objects.list(prefix + role)).map(plain),
    get: async (name) => plain(await objects.get(name)),
    create: async (draft) => plain(await objects.create({ ...draft, role: prefix + draft.role })),
    annotate: (object, note) => objects.annotate({ ...object, role: prefix + object.role }, note),
  };
}

const ownSecrets = async () => kubernetesSecrets(rigClient(), disposableNamespace('store').name);

describe.skipIf(!inRig())('Swarm configs', () => behaveAsAStore(ownConfigs));
describe.skipIf(!inKubernetes())('Kubernetes Secrets', () => behaveAsAStore(ownSecrets));

function behaveAsAStore(open) {
  backendContract(async () => new ClusterBackend(await open()));

  test('a large item lies in parts, and no reader sees half of it', async () => {
    const objects = await open();
    const [first, second] = [randomBytes(1_200_000), randomBytes(1_200_000)];
    const place = ['packages', 'app', 'K'];
    const read = () => new ClusterBackend(objects).read(...place);
    await new ClusterBackend(objects).write(...place, first);
    const early = new ClusterBackend(objects);
    await early.list('packages', 'app');

    const seen = [];
    const create = async (draft) => {
      seen.push((await read()).equals(first));
      return objects.create(draft);
    };
    await new ClusterBackend({ ...objects, create }).write(...place, second);
    expect(seen.length).toBeGreaterThan(2);
    expect(seen).not.toContain(false);
    expect((await early.read(...place)).equals(second)).toBe(true);

    const cut = () => Promise.reject(new Error('cut'));
    const dying = { ...objects, annotate: cut, delete: cut };
    await expect(new ClusterBackend(dying).write(...place, first)).rejects.toThrow('cut');
    expect((await read()).equals(second)).toBe(true);

    for (const part of await objects.list('part')) if (part.name.endsWith('-1')) await objects.delete(part);
    await expect(read()).rejects.toThrow(DamagedRecordError);
    await new ClusterBackend(objects).delete(...place);
    expect([await objects.list('record'), await objects.list('part')]).toEqual([[], []]);
  });

  test('one call reads every installation, and only old strays are swept', async () => {
    const objects = await open();
    const store = new ClaimStore(new ClusterBackend(objects));
    for (const name of ['a', 'b', 'c']) await record(store, name, 'install', { outputs: { url: name } });
    const reader = new ClaimStore(new ClusterBackend({ list: objects.list, describe: objects.describe }));
    expect(await reader.readAllInstallationStatus()).toHaveLength(3);

    await store.backend.write('outputs', 'LOST', 'LOST-url', Buffer.from('x'));
    const count = async () => (await objects.list('record')).length;
    await new ClusterBackend(objects).sweep();
    expect(await count()).toBe(13);
    const aged = (one) => (one.name.includes('installations') ? one : { ...one, created: 0 });
    const list = async (role) => (await objects.list(role)).map(aged);
    await new ClusterBackend({ ...objects, list }).sweep();
    expect(await count()).toBe(12);
    expect(await new ClusterBackend(objects).groups('outputs')).not.toContain('LOST');
  });

  test('a lock has one holder, expires when it is not renewed, and tells the holder that lost it', async () => {
    const objects = await open();
    const name = uniqueName('app');
    const ask = (action, through = objects) =>
      new ClusterLocks(through, { expiryMs: 9000 }).tryAcquire(thisProcess(name, action));
    const race = async () => {
      const attempts = await Promise.all(['a', 'b', 'c'].map((action) => ask(action)));
      const winner = attempts.findIndex(({ lease }) => lease);
      expect(attempts.flatMap(({ rival }) => rival?.action ?? [])).toEqual(['abc'[winner], 'abc'[winner]]);
      return attempts[winner].lease;
    };
    await (await race()).release();

    const { lease: cutOff } = await ask('upgrade', { ...objects, annotate: () => new Promise(() => {}) });
    const successor = await race();
    expect(() => cutOff.confirm()).toThrow('could not be renewed in time');
    await cutOff.release();
    expect((await ask('late')).rival).toBeDefined();

    await objects.delete({ name: lockName(name) });
    await eventually(() => successor.lost.aborted);
    expect(successor.lost.reason.message).toContain('removed or taken over');
    await successor.release();

    await objects.create({ name: lockName(name), role: 'other', note: '', data: Buffer.from('mine') });
    await expect(ask('install')).rejects.toThrow('is in the way');
    expect(`${(await objects.get(lockName(name))).data}`).toBe('mine');
  });
}
