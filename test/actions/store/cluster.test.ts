import { expect, test } from 'vitest';
import { underLease } from '../../../src/actions/host.ts';
import { storedPackage } from '../../../src/actions/installer/stored-package.ts';
import { packageDigestOf } from '../../../src/actions/store/cluster/packages.ts';
import { fakeCluster, fakeMachine, NAME, whenBad } from '../fakes.ts';

test('a second machine has the history and the package of the first, and can roll back', async () => {
  const cluster = fakeCluster();
  const [first, second] = [fakeMachine({ cluster }), fakeMachine({ cluster })];
  await first.install('1');
  const { id } = await first.upgrade('2');
  await second.rollback();
  expect(await first.history()).toEqual(['install 1 succeeded', 'upgrade 2 succeeded', 'upgrade 1 succeeded']);
  const digest = packageDigestOf((await second.host.claims.readClaim(NAME, id)).bundle);
  expect(await storedPackage(second.host, digest)).toEqual(await storedPackage(first.host, digest));
  expect(await cluster.list('lock')).toEqual([]);
});

test('a deploy reads the records anew once it has the lock', async () => {
  const cluster = fakeCluster();
  const [first, second] = [fakeMachine({ cluster }), fakeMachine({ cluster })];
  expect(await second.history()).toEqual([]);
  await first.install('1');
  await expect(second.install('2')).rejects.toThrow('installation "shop" already exists');
});

test('the limit on history never drops the revision that is deployed', async () => {
  const files = { 'app/store.json': '{"historyLimit": 2}' };
  const { install, upgrade, history, driver } = fakeMachine({ cluster: fakeCluster(), files });
  driver.answer = whenBad();
  await install('1');
  await upgrade('2');
  for (let attempt = 0; attempt < 3; attempt++) await expect(upgrade('bad')).rejects.toThrow('web has crashed');
  expect(await history()).toEqual(['upgrade 2 succeeded', 'upgrade bad failed', 'upgrade bad failed']);
});

test('a lost lease stops the installer and the writes of its holder, and of nobody else', async () => {
  const { host, install, upgrade, history } = fakeMachine({ cluster: fakeCluster() });
  const { id } = await install('1');
  const loss = new AbortController();
  const locked = underLease(host, { lost: loss.signal, confirm: () => loss.signal.throwIfAborted() });
  const signal = locked.cancellation();
  loss.abort(new Error('the lock was lost'));
  expect(signal.aborted).toBe(true);
  await expect(locked.claims.deleteClaim(NAME, id)).rejects.toThrow('the lock was lost');
  await upgrade('2');
  expect(await history()).toEqual(['install 1 succeeded', 'upgrade 2 succeeded']);
});
