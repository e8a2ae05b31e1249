import { once } from 'node:events';
import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { FolderLocks } from '../../../src/base/locks/folder-locks.ts';
import { thisProcess } from '../../../src/base/locks/lock.ts';
import { EXPIRY_MS } from '../../../src/base/locks/process-table.ts';
import { scratch, writeFiles } from '../../support/files.ts';

const acquire = (folder, name = 'web', more = {}) =>
  new FolderLocks(folder).tryAcquire({ ...thisProcess(name, 'upgrade'), ...more });

const backdate = (file, ms) => utimesSync(file, new Date(), new Date(Date.now() - ms));

/** A process that holds the lock of `web` under the ID of one that outlives it. */
async function holderIn(folder) {
  const script = `
    import { FolderLocks } from '${new URL('../../../src/base/locks/folder-locks.ts', import.meta.url)}';
    const holder = { installation: 'web', action: 'install', pid: ${process.pid}, host: 'h', since: 's' };
    await new FolderLocks(process.argv[1]).tryAcquire(holder);
    console.log('held');
    process.stdin.resume();`;
  const child = execa(process.execPath, ['--input-type=module', '-e', script, folder], { reject: false });
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child.stdout, 'data');
  return { signal: (name) => child.kill(name), ended: child.then(() => {}) };
}

/** The entry of a process under another kernel. */
function foreignNotice(folder, age) {
  const content = { ...thisProcess('web', 'install'), host: 'elsewhere' };
  const file = join(writeFiles(folder, { 'ab.json': JSON.stringify({ kernel: 'other', content }) }), 'ab.json');
  backdate(file, age);
  return file;
}

test('names the holder, blocks no other installation, and leaves nothing behind', async () => {
  const folder = join(scratch(), 'longer than a socket address '.repeat(5));
  const [{ lease }, other] = [await acquire(folder), await acquire(folder, '../db')];
  expect((await acquire(folder)).rival).toMatchObject({ action: 'upgrade', pid: process.pid });
  await Promise.all([lease.release(), other.lease.release()]);
  expect(readdirSync(folder)).toEqual([]);
});

test('stays with a suspended holder however long, and passes to exactly one of many when it dies', async () => {
  const folder = scratch();
  const holder = await holderIn(folder);
  holder.signal('SIGSTOP');
  for (const name of readdirSync(folder)) backdate(join(folder, name), 10 * EXPIRY_MS);
  expect((await acquire(folder)).rival).toMatchObject({ action: 'install' });

  holder.signal('SIGKILL');
  await holder.ended;
  const attempts = await Promise.all(Array.from({ length: 8 }, () => acquire(folder)));
  const winners = attempts.filter(({ lease }) => lease);
  expect(winners).toHaveLength(1);
  await winners[0].lease.release();
  expect(readdirSync(folder)).toEqual([]);
});

test('stays with a holder on another machine while it renews its entry', async () => {
  const folder = scratch();
  const file = foreignNotice(folder, 0);
  const renewal = setInterval(() => backdate(file, 0), 20);
  onTestFinished(() => clearInterval(renewal));
  expect((await acquire(folder)).rival).toMatchObject({ host: 'elsewhere' });
});

test.each([
  ['long ago', 10 * EXPIRY_MS],
  ['moments ago', EXPIRY_MS - 300],
  ['by a clock that was ahead', -10 * EXPIRY_MS],
])('is taken after a reboot from a holder last seen %s', async (_when, age) => {
  const folder = scratch();
  foreignNotice(folder, age);
  await (await acquire(folder)).lease.release();
  expect(readdirSync(folder)).toEqual([]);
});

test('does not keep a brief holder waiting on a doubt', async () => {
  const folder = scratch();
  foreignNotice(folder, 0);
  expect((await acquire(folder, 'web', { brief: true })).rival).toMatchObject({ host: 'elsewhere' });
});

test('is not held by a damaged entry, and clears old leftovers', async () => {
  const leftovers = ['.cd.sock', '.cd.json.0123456789ab.tmp'];
  const folder = scratch({ 'ab.json': '{"kern', ...Object.fromEntries(leftovers.map((name) => [name, ''])) });
  for (const name of leftovers) backdate(join(folder, name), 2 * EXPIRY_MS);
  await (await acquire(folder)).lease.release();
  expect(readdirSync(folder)).toEqual(['ab.json']);
});
