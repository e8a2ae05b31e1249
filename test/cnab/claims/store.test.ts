import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { newClaim } from '../../../src/cnab/claims/claim.ts';
import { FileBackend } from '../../../src/cnab/claims/file-backend.ts';
import { nextId } from '../../../src/cnab/claims/ids.ts';
import { newResult } from '../../../src/cnab/claims/result.ts';
import { ClaimStore } from '../../../src/cnab/claims/store.ts';
import { sampleBundle } from '../../support/bundle.ts';
import { scratch, writeFiles } from '../../support/files.ts';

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

test('IDs of one millisecond count up', () => {
  const ids = Array.from({ length: 200 }, () => nextId());
  expect([...new Set(ids)].sort()).toEqual(ids);
});

test("cnab-go's spellings are read, with no marker, and an unfinished write is passed over", async () => {
  const { folder, store } = open();
  const claim = { ...claimOf('install'), schemaVersion: '1.0.0-DRAFT+b5ed2f3' };
  const outputs = { 'a.b': { generatedByBundle: 'false', other: 'x' } };
  const result = newResult(claim, { status: 'cancelled', outputs });
  writeFiles(folder, {
    'installations/.a.1234.tmp': '',
    [`claims/a.b/${claim.id}.json`]: JSON.stringify(claim),
    [`results/${claim.id}/${result.id}.json`]: JSON.stringify(result),
    [`results/${claim.id}/.2.json.1234.tmp`]: '{',
    [`outputs/${result.id}/${result.id}-a.b`]: 'value',
  });
  expect(await store.listInstallations()).toEqual(['a.b']);
  expect(await store.readLastOutputs('a.b')).toEqual([
    {
      claim,
      result: { ...result, status: 'canceled', outputs: { 'a.b': { generatedByBundle: false, other: 'x' } } },
      name: 'a.b',
      value: Buffer.from('value'),
    },
  ]);
});

test.each([
  [{ id: 'one' }, 'must be a ULID'],
  [{ revision: '' }, 'revision is empty'],
  [{ schemaVersion: 'new' }, 'must be a version'],
  [{ action: 'dance' }, 'has no action "dance"'],
  [{ bundle: { ...bundle, invocationImages: [] } }, 'invocationImages is empty'],
])('a claim with %j is refused', async (fields, message) => {
  await expect(open().store.saveClaim({ ...claimOf('install'), ...fields })).rejects.toThrow(message);
});

test.each([{ status: 'fine' }, { id: '..' }, { claimId: '' }])('a result with %j is refused', async (fields) => {
  const result = { ...newResult(claimOf('install'), { status: 'failed' }), ...fields };
  await expect(open().store.saveResult(result)).rejects.toThrow(`the result's ${Object.keys(fields)} must be`);
});

test.each(['..', '../x', 'a/b', 'a\\b'])('the name %s cannot lead out of the store', async (installation) => {
  const { folder, store } = open();
  await expect(store.saveClaim({ ...claimOf('install'), installation })).rejects.toThrow('cannot be the name');
  expect(readdirSync(folder)).toEqual([]);
});
