import { expect, test } from 'vitest';
import { newClaim } from '../../src/claims/claim.ts';
import { MemoryBackend } from '../../src/claims/memory-backend.ts';
import { ClaimStore } from '../../src/claims/store.ts';
import { buildOperation } from '../../src/cnab/operation.ts';
import { recordOperation } from '../../src/cnab/run.ts';
import { sampleBundle } from '../support/bundle.ts';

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
  const run = async () => {
    backend.write = (type, ...rest) => (type === full ? Promise.reject(new Error('disk full')) : write(type, ...rest));
    return { status, outputs: new Map() };
  };
  const execution = { driver: { run }, streams: { stdout() {}, stderr() {} } };
  const done = recordOperation(store, claim, buildOperation(claim, new Map()), execution);
  return { done, result: () => store.findLastResult(claim.id) };
}

test.each([
  [0, /^upgrade of "one" succeeded, but its result could not be saved: disk full/],
  [3, /^upgrade of "one" failed, but its result could not be saved: disk full.*\n.*exited with status 3$/],
])('a result that cannot be saved does not hide how the action ended (%i)', async (status, message) => {
  await expect(record(status, 'results').done).rejects.toThrow(message);
});

test('outputs that cannot be saved are named, and the result is saved without them', async () => {
  const { done, result } = record(0, 'outputs');
  await expect(done).rejects.toThrow('succeeded, but its output "state" and its log could not be saved');
  expect((await result()).status).toBe('succeeded');
  expect((await result()).outputs ?? {}).toEqual({});
});

test('a failed action does not replace an earlier output with its default', async () => {
  const { done, result } = record(1);
  await expect(done).rejects.toThrow('exited with status 1');
  expect((await result()).outputs).not.toHaveProperty('state');
});
