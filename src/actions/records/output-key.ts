import { createHmac } from 'node:crypto';
import type { JsonObject } from '../../base/json/value.ts';
import { appliesTo } from '../../cnab/bundle/bundle.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { KeyError } from '../../cnab/claims/errors.ts';
import { isSecretOutput } from '../../cnab/claims/output.ts';
import type { Host } from '../host.ts';
import { sharedKey, usualKey } from '../store/key.ts';
import { asCustom, notesOf } from '../store/notes.ts';

const fingerprint = (key: Uint8Array, { id }: Claim) => createHmac('sha256', key).update(id).digest('hex');

/** Notes which key an action's secret outputs are for. A key that is unusable thus stops it before it makes any. */
export async function noteOutputKey(host: Host, claim: Claim): Promise<JsonObject | undefined> {
  const { bundle, action } = claim;
  const outputs = Object.entries(bundle.outputs ?? {});
  if (!outputs.some(([name, output]) => appliesTo(output, action) && isSecretOutput(bundle, name))) return undefined;
  const source = host.clusterStore ? sharedKey(host, host.reporter.warn) : usualKey(host);
  return asCustom({ key: fingerprint(await source.obtain(), claim) });
}

/** The command that finds an interrupted action may have another key than that action had, or none. */
export async function wrongOutputKey(host: Host, claim: Claim): Promise<KeyError | undefined> {
  const wanted = (await host.claims.readAllResults(claim.id)).map((result) => notesOf(result).key).find(Boolean);
  if (!wanted) return undefined;
  const source = usualKey(host);
  const key = source.find();
  if (key && fingerprint(key, claim) === wanted) return undefined;
  const what = `the secret outputs of the interrupted ${claim.action} of "${claim.installation}"`;
  return new KeyError(`cannot store ${what}: ${source.origin} is ${key ? 'not the key that it ran with' : 'missing'}`, {
    hint: 'Give its key in STOWAGE_CLAIMS_KEY, or give the installation up with "uninstall --force".',
  });
}
