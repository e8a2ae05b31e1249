import { buildOperation } from '../../cnab/action/operation.ts';
import { type Outputs, settleOutputs } from '../../cnab/action/outputs.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { describeOutputs, isSecretOutput } from '../../cnab/claims/output.ts';
import { newResult, type Result } from '../../cnab/claims/result.ts';
import { withoutLostSecrets } from '../../cnab/claims/secrets.ts';
import { collectOutputs } from '../drivers/container-files.ts';
import type { Host } from '../host.ts';
import { wrongOutputKey } from '../records/output-key.ts';
import type { StateOptions } from '../records/state.ts';
import { asCustom } from '../store/notes.ts';
import { type Ending, type StoppedInstaller, UNKNOWN_ENDING } from './orphans.ts';

/** The last action of an installation, when nobody recorded its end. */
export interface Unfinished {
  readonly claim: Claim;
  readonly result?: Result;
}

/** Records how an action ended, with the outputs in its container: they may be the only copy of the bundle's state. */
export async function recordInterruption(
  host: Host,
  { claim, result: last }: Unfinished,
  stopped?: StoppedInstaller,
  { force }: StateOptions = {},
) {
  const readable = force ? withoutLostSecrets(claim, () => {}) : claim;
  const { ending, outputs: found } = stopped
    ? await salvage(readable, stopped)
    : { ending: UNKNOWN_ENDING, outputs: [] };
  const outputs = new Map(found);
  const secrets = [...outputs.keys()].filter((name) => isSecretOutput(claim.bundle, name));
  const refusal = secrets.length > 0 && (await wrongOutputKey(host, claim));
  if (refusal) {
    if (!force) throw refusal;
    host.reporter.warn({ ...refusal.problems[0], hint: 'Going on without them.' });
    for (const name of secrets) outputs.delete(name);
  }
  const described = outputs.size > 0 ? describeOutputs(claim.bundle, outputs) : undefined;
  const result = newResult(claim, { ...ending, outputs: described, custom: asCustom({ interrupted: true }) }, last);
  for (const [name, value] of outputs) await host.claims.saveOutput({ claim, result, name, value });
  await host.claims.saveResult(result);
  host.reporter.warn({
    message: `the ${claim.action} of "${claim.installation}" was ${ending.message}`,
    hint: `It is recorded as ${ending.status}.`,
  });
}

async function salvage(
  claim: Claim,
  { container, ending }: StoppedInstaller,
): Promise<{ ending: Ending; outputs: Outputs }> {
  if (!claim.bundle.outputs) return { ending, outputs: new Map() };
  // Only the outputs matter here, and the inputs are no longer at hand.
  const bundle = { ...claim.bundle, parameters: {}, credentials: {}, definitions: {} };
  const collected = await collectOutputs(container, buildOperation({ ...claim, bundle, parameters: {} }, new Map()));
  const exit = { status: ending.status === 'succeeded' ? 0 : 1, outputs: collected };
  const { outputs, problems } = await settleOutputs(claim.bundle, claim.action, exit);
  const [fault] = exit.status === 0 ? problems : [];
  return { ending: fault ? { status: 'failed', message: `interrupted, and ${fault.message}` } : ending, outputs };
}
