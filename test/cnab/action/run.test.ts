import { expect, test } from 'vitest';
import { buildOperation } from '../../../src/cnab/action/operation.ts';
import { recordOperation } from '../../../src/cnab/action/run.ts';
import { newClaim } from '../../../src/cnab/claims/claim.ts';
import { MemoryBackend } from '../../../src/cnab/claims/memory-backend.ts';
import { ClaimStore } from '../../../src/cnab/claims/store.ts';
import { sampleBundle } from '../../support/bundle.ts';

const bundle = sampleBundle({
  definitions: { text: { type: 'string', default: 'fresh' } },
  outputs: { state: { definition: 'text', path: '/cnab/app/outputs/state' } },
});

/** Runs an installer that ends with `status`, after which the store cannot write the items of type `full`. */
function record(status, full) {
  const backend = new MemoryBackend();
  const store = new ClaimStore(backend);
  const claim = newClaim({ installation: 'one', action: 'upgrade', bundle });
  const write = backend.write.bind(backend);
  const kept = [];
  const run = async (_operation, _streams, _signal, { opened, keep }) => {
    await opened;
    backend.write = (type, ...rest) => (type === full ? Promise.reject(new Error('disk full')) : write(type, ...rest));
    const exit = { status, outputs: new Map() };
    kept.push([await keep(exit), (await store.findLastResult(claim.id)).status]);
    return exit;
  };
  const execution = { driver: { run }, streams: { stdout() {}, stderr() {} } };
  const done = recordOperation(store, claim, buildOperation(claim, new Map()), execution);
  return { done, kept, result: () => store.findLastResult(claim.id) };
}

test.each([
  [0, /^upgrade of "one" succeeded, but its result could not be saved: disk full/],
  [3, /^upgrade of "one" failed, but its result could not be saved: disk full.*\n.*exited with status 3$/],
])('a result that cannot be saved does not hide how the action ended (%i)', async (status, message) => {
  await expect(record(status, 'results').done).rejects.toThrow(message);
});

test('an output that cannot be saved is named, and the action is left to be salvaged', async () => {
  const { done, result, kept } = record(0, 'outputs');
  await expect(done).rejects.toThrow('succeeded, but its output "state" could not be saved');
  expect((await result()).status).toBe('running');
  expect(kept).toEqual([[false, 'running']]);
});

test('a log that cannot be saved does not cost the result', async () => {
  const { done, kept } = record(1, 'outputs');
  await expect(done).rejects.toThrow('failed, but its log could not be saved');
  expect(kept).toEqual([[true, 'failed']]);
});

test('the outcome is saved before the driver clears the installer away', async () => {
  const { done, kept } = record(0);
  await done;
  expect(kept).toEqual([[true, 'succeeded']]);
});

test('a failed action does not replace an earlier output with its default', async () => {
  const { done, result } = record(1);
  await expect(done).rejects.toThrow('exited with status 1');
  expect((await result()).outputs).not.toHaveProperty('state');
});
