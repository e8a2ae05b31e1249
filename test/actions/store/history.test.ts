import { expect, test } from 'vitest';
import { worthKeeping } from '../../../src/actions/records/prune.ts';
import { MemoryBackend } from '../../../src/cnab/claims/memory-backend.ts';
import { LOGS_OUTPUT } from '../../../src/cnab/claims/output.ts';
import { ClaimStore } from '../../../src/cnab/claims/store.ts';
import { record } from '../../cnab/claims/samples.ts';

test('beyond the limit, only the last uninstall and the sources of outputs are kept', async () => {
  const store = new ClaimStore(new MemoryBackend());
  for (const [action, options] of [
    ['install', { outputs: { url: 'old' } }],
    ['upgrade', { outputs: { url: 'good' } }],
    ['upgrade', { outputs: { url: 'newest' }, status: 'failed' }],
    ['upgrade', { outputs: { [LOGS_OUTPUT]: 'log' } }],
    ['uninstall'],
    ['install', { status: 'failed' }],
    ['install'],
    ['look'],
    ['look'],
  ]) {
    await record(store, 'app', action, options);
  }
  const { history } = await store.readInstallation('app');
  const kept = (limit) => [...new Set(worthKeeping(history, limit).map((entry) => history.indexOf(entry)))].sort();
  expect(kept(1)).toEqual([1, 2, 4, 6, 8]);
  expect(kept(0)).toHaveLength(9);
});
