import { mapValues } from '../../../base/json/value.ts';
import type { GivenValue } from '../../../cnab/action/parameters.ts';
import { isFileParameter } from '../../../cnab/bundle/porter.ts';
import { type Claim, newClaim } from '../../../cnab/claims/claim.ts';
import { settleParameters } from '../../inputs/output-values.ts';
import type { PendingAction } from '../../installer/prepare.ts';
import { asCustom, notesOf } from '../../store/notes.ts';
import type { Step } from './plan.ts';
import { readPassed } from './values.ts';

/** A step's action with the outputs that it has waited for. `done` has the claims of the steps that have run. */
export async function completeStep(step: Step, done: ReadonlyMap<Step, Claim> = new Map()): Promise<PendingAction> {
  const { host, state, draft, late, dependencies } = step;
  const { installation, action, bundle, bundleReference } = draft.claim;
  const isFile = (name: string) => isFileParameter(bundle, name);
  const given = new Map<string, GivenValue>();
  for (const [name, kept] of draft.awaited) if (kept) given.set(name, kept);
  for (const [name, bytes] of await readPassed(host, late.parameters, isFile)) {
    given.set(name, { value: bytes.toString(isFile(name) ? 'base64' : 'utf8'), origin: "another dependency's output" });
  }
  const awaited = Object.entries(bundle.parameters ?? {}).filter(([name]) => draft.awaited.has(name));
  const request = { installation, action, bundle: { ...bundle, parameters: Object.fromEntries(awaited) } };
  const parameters = { ...draft.claim.parameters, ...(await settleParameters(host, request, given, new Set())) };

  const revisions = mapValues(Object.fromEntries(dependencies), (each) => done.get(each)?.revision ?? '');
  const custom = asCustom({ ...notesOf(draft.claim), dependencies: dependencies.size > 0 ? revisions : undefined });
  return {
    ...draft,
    claim: newClaim({ installation, action, bundle, bundleReference, parameters, custom }, state.last),
    credentials: new Map([...draft.credentials, ...(await readPassed(host, late.credentials))]),
  };
}
