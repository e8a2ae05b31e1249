import { tryParseJson } from '../../cnab/action/json-text.ts';
import { runOperation } from '../../cnab/action/run.ts';
import { ACTION_NAMES, declaredName } from '../../cnab/bundle/well-known.ts';
import { newClaim } from '../../cnab/claims/claim.ts';
import { ownInstaller } from '../../package/installer/labels.ts';
import type { Host } from '../host.ts';
import type { CredentialOptions } from '../inputs/credentials.ts';
import { prepare } from '../installer/prepare.ts';
import type { Draft } from './draft.ts';

/** An install takes over a stack of its name, and its failure must not cost services that were running before it. */
export async function isVacant(host: Host, draft: Draft, options: CredentialOptions): Promise<boolean> {
  const { installation, bundle, parameters, custom } = draft.claim;
  const action = declaredName(bundle.actions, ACTION_NAMES.serviceList);
  if (!action || !ownInstaller(bundle)) return true;
  const claim = newClaim({ installation, action, bundle, parameters, custom });
  const { operation, execution } = await prepare(host, claim, { ...options, given: draft.given }, draft.cluster);
  const chunks: Buffer[] = [];
  await runOperation(operation, { ...execution, document: (chunk) => void chunks.push(chunk) });
  const services = tryParseJson(Buffer.concat(chunks).toString());
  return Array.isArray(services) && services.length === 0;
}
