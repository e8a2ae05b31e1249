import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { newClaim } from '../../src/claims/claim.ts';
import { FileBackend } from '../../src/claims/file-backend.ts';
import { newResult } from '../../src/claims/result.ts';
import { ClaimStore } from '../../src/claims/store.ts';
import { sampleBundle } from '../support/bundle.ts';
import { scratch, writeFiles } from '../support/files.ts';

const bundle = sampleBundle({ actions: { look: {} } });
const claimOf = (action, previous) => newClaim({ installation: 'a.b', action, bundle }, previous);

function open() {
  const folder = scratch();
  return { folder, store: new ClaimStore(new FileBackend(folder)) };
}

test("records are private files in cnab-go's layout", async () => {
  const { folder, store } = open();
  const claim = claimOf('install');
  const result = newResult(claim, { status: 'succeeded' });
  await store.saveClaim(claim);
  await store.saveResult(result);

  const files = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  expect(files.sort()).toEqual([
    `claims/a.b/${claim.id}.json`,
    'installations/a.b',
    `results/${claim.id}/${result.id}.json`,
  ]);
  expect(files.map((path) => statSync(join(folder, path)).mode & 0o777)).toEqual([0o600, 0o600, 0o600]);
  expect(await store.readClaim('a.b', claim.id)).toEqual(claim);
  expect(await store.findLastResult(claim.id)).toEqual(result);
});

test('claims stay in order when the clock stands still or goes back', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const claims = [claimOf('install')];
  for (let step = 0; step < 20; step++) {
    vi.setSystemTime(Date.now() - (step % 2) * 60_000);
    claims.push(claimOf('upgrade', claims.at(-1)));
  }
  const ids = claims.map(({ id }) => id);
  expect(ids.toSorted()).toEqual(ids);
});

test('only a modifying action makes a new revision', () => {
  const first = claimOf('install');
  expect(claimOf('look', first).revision).toBe(first.revision);
  expect(claimOf('upgrade', first).revision).not.toBe(first.revision);
});

test('an unfinished write is passed over, and the old spelling of canceled is read', async () => {
  const { folder, store } = open();
  writeFiles(folder, {
    'installations/.a.1234.tmp': '',
    'results/C/1.json': JSON.stringify({ id: '1', claimId: 'C', created: '', status: 'cancelled' }),
    'results/C/.2.json.1234.tmp': '{',
  });
  expect(await store.listInstallations()).toEqual([]);
  expect((await store.findLastResult('C')).status).toBe('canceled');
});

test.each(['..', '../x', 'a/b', 'a\\b'])('the name %s cannot lead out of the store', async (installation) => {
  const { folder, store } = open();
  await expect(store.saveClaim({ ...claimOf('install'), installation })).rejects.toThrow('cannot be the name');
  expect(readdirSync(folder)).toEqual([]);
});
