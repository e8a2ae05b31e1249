import { expect, it, vi } from 'vitest';
import { applyOwned } from '../../../invocation/kubernetes/writes.ts';
import { ApiError } from '../../../src/clients/kubernetes/failure.ts';

const service = { apiVersion: 'v1', kind: 'Service', metadata: { name: 'web' }, spec: {} };

function refusing(message) {
  const answer = { status: 500, body: JSON.stringify({ kind: 'Status', message }) };
  const refusal = new ApiError('https://cluster', 'apply', { apiVersion: 'v1', resource: 'services' }, answer);
  const client = {
    apply: vi.fn(async (_address, object) => object).mockRejectedValueOnce(refusal),
    create: vi.fn(async () => ({ ...service, metadata: { name: 'web', resourceVersion: '7' } })),
  };
  return { client, namespace: 'shop', installation: 'shop' };
}

it('creates a Service first on a server that refuses a version on a new one', async () => {
  const { after } = await applyOwned(refusing('resourceVersion should not be set on objects to be created'), service);
  expect(after.metadata.resourceVersion).toBe('7');
});

it('creates nothing after any other refusal', async () => {
  const kube = refusing('etcd is down');
  await expect(applyOwned(kube, service)).rejects.toThrow('etcd is down');
  expect(kube.client.create).not.toHaveBeenCalled();
});
