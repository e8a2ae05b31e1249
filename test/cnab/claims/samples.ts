import { newClaim } from '../../../src/cnab/claims/claim.ts';
import { describeOutputs } from '../../../src/cnab/claims/output.ts';
import { newResult } from '../../../src/cnab/claims/result.ts';
import { sampleBundle } from '../../support/bundle.ts';

export const SECRET = 'marker-7f3a';

export const bundle = sampleBundle({
  actions: { look: {} },
  definitions: { text: { type: 'string' }, secret: { type: 'string', writeOnly: true, default: `${SECRET}-default` } },
  parameters: {
    port: { definition: 'text', destination: { env: 'PORT' } },
    password: { definition: 'secret', destination: { env: 'PASSWORD' } },
  },
  outputs: {
    url: { definition: 'text', path: '/cnab/app/outputs/url' },
    token: { definition: 'secret', path: '/cnab/app/outputs/token' },
  },
});

/** Saves a claim with one result and its outputs. */
export async function record(
  store,
  installation,
  action,
  { status = 'succeeded', outputs = {}, previous, ...inputs } = {},
) {
  const parameters = { port: '80', password: SECRET };
  const claim = newClaim({ installation, action, bundle, parameters, ...inputs }, previous);
  const values = Object.entries(outputs).map(([name, value]) => [name, Buffer.from(value)]);
  const result = newResult(claim, { status, outputs: describeOutputs(claim.bundle, values) });
  await store.saveClaim(claim);
  for (const [name, value] of values) await store.saveOutput({ claim, result, name, value });
  await store.saveResult(result);
  return { claim, result };
}

/** Every item of a backend, by where it is. */
export async function itemsOf(backend) {
  const items = new Map();
  for (const type of ['installations', 'claims', 'results', 'outputs']) {
    for (const group of type === 'installations' ? [''] : await backend.groups(type)) {
      for (const key of await backend.list(type, group)) {
        items.set(backend.locate(type, group, key), await backend.read(type, group, key));
      }
    }
  }
  return items;
}
