import * as v from 'valibot';
import { type JsonObject, own } from '../../base/json/value.ts';
import { tryParseJson } from '../../cnab/action/json-text.ts';
import { appliesTo } from '../../cnab/bundle/bundle.ts';
import { PARAMETER_NAMES, RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { DamagedRecordError } from '../../cnab/claims/errors.ts';
import { EMPTY_RECEIPT } from '../../package/installer/contract.ts';
import { type Receipt, receiptSchema } from '../../package/installer/reports.ts';
import type { Host } from '../host.ts';
import { newestFirst, type RecordedAction } from './history.ts';
import { isDeployment, isRemoval } from './state.ts';

async function storedReceipt({ claims }: Host, { claim, results }: RecordedAction): Promise<Buffer | undefined> {
  const result = results.findLast(({ outputs }) => own(outputs, RECEIPT_OUTPUT));
  return result && (await claims.readOutput(claim, result, RECEIPT_OUTPUT)).value;
}

/** Nothing if the action was refused, or if its installer gives no receipt. */
export async function receiptOf(host: Host, recorded: RecordedAction): Promise<Receipt | undefined> {
  const parsed = v.safeParse(receiptSchema, tryParseJson((await storedReceipt(host, recorded))?.toString() ?? ''));
  return parsed.success ? parsed.output : undefined;
}

/** Whether a receipt says that its action ended before it had changed anything. */
export const isRefusal = (receipt: Buffer | undefined): boolean => receipt?.toString().trim() === EMPTY_RECEIPT;

export const wasRefused = async (host: Host, recorded: RecordedAction): Promise<boolean> =>
  isRefusal(await storedReceipt(host, recorded));

/** The parameters by which our run tool knows whether the live objects are those of this client's records. */
export async function identityValues(host: Host, claim: Claim): Promise<JsonObject> {
  const { installationId, store, installed } = PARAMETER_NAMES;
  const parameter = own(claim.bundle.parameters, installationId[0]);
  if (!parameter || !appliesTo(parameter, claim.action)) return {};
  const { id, isInstalled } = await identityOf(host, claim).catch((error: unknown) => {
    // A damaged record must not stop a forced uninstall.
    if (!(error instanceof DamagedRecordError)) throw error;
    return { id: '', isInstalled: true };
  });
  return { [installationId[0]]: id, [store[0]]: host.clusterStore ? 'cluster' : 'local', [installed[0]]: isInstalled };
}

/** The ID is that of the last receipt. Until there is one, it is the ID of the installation's first claim. */
async function identityOf(host: Host, claim: Claim): Promise<{ id: string; isInstalled: boolean }> {
  let [id, isInstalled] = [claim.id, false];
  // A second uninstall, as for the volumes, is about the installation that the first one removed.
  let passesRemoval = claim.action === 'uninstall';
  for await (const recorded of newestFirst(host, claim.installation)) {
    const last = recorded.results.at(-1);
    if (isRemoval(recorded.claim, last) && !passesRemoval) break;
    if (!isDeployment(recorded.claim)) continue;
    passesRemoval = false;
    const receipt = await receiptOf(host, recorded);
    if (receipt) return { id: receipt.installationId, isInstalled: true };
    id = recorded.claim.id;
    isInstalled ||= last?.status === 'succeeded';
  }
  return { id, isInstalled };
}
