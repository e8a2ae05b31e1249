import { isUtf8 } from 'node:buffer';
import { StowageError } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { isSecretOutput, type Output } from '../../cnab/claims/output.ts';
import type { Host } from '../host.ts';
import { lastOutputs } from '../records/history.ts';
import { requireRecords } from '../recovery/recover.ts';

/** An output as JSON can hold it. One that is secret has a value only when it was asked for by name. */
export interface ShownOutput {
  readonly name: string;
  readonly sensitive: boolean;
  readonly value?: string;
  /** Present when the value is not UTF-8 text. */
  readonly encoding?: 'base64';
}

export async function listOutputs(host: Host, installation: string): Promise<ShownOutput[]> {
  await requireRecords(host, installation);
  const outputs = [...(await lastOutputs(host, installation, { evenIfRemoved: true })).values()];
  return outputs
    .sort((one, other) => (one.name < other.name ? -1 : 1))
    .map((output) => showOutput(output.claim.bundle, output));
}

/** One output with its value, even if that is secret. */
export async function readOutput(host: Host, installation: string, name: string): Promise<ShownOutput> {
  await requireRecords(host, installation);
  const output = (await lastOutputs(host, installation, { only: [name], evenIfRemoved: true })).get(name);
  if (output) return showOutput(output.claim.bundle, output, true);
  const names = [...(await lastOutputs(host, installation, { evenIfRemoved: true })).keys()].sort();
  throw new StowageError(`installation "${installation}" has no output "${name}"`, {
    code: 'not-found',
    hint: didYouMean(name, names) ?? `It has: ${names.join(', ') || 'none'}.`,
  });
}

export function showOutput(bundle: Bundle, output: Pick<Output, 'name' | 'value'>, reveal = false): ShownOutput {
  const { name } = output;
  const sensitive = isSecretOutput(bundle, name);
  if (sensitive && !reveal) return { name, sensitive };
  const { value } = output;
  if (isUtf8(value)) return { name, sensitive, value: value.toString() };
  return { name, sensitive, value: value.toString('base64'), encoding: 'base64' };
}
