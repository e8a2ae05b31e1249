import { digestOf } from '../../base/digest.ts';
import { own } from '../../base/json/value.ts';
import { type Bundle, type Definition, definitionOf, writeOnlyIn } from '../bundle/bundle.ts';
import type { Claim } from './claim.ts';
import type { OutputMetadata, Result } from './result.ts';

/** The output that holds what the installer printed. */
export const LOGS_OUTPUT = 'io.cnab.outputs.invocationImageLogs';

/** A value that an action produced. */
export interface Output {
  readonly claim: Claim;
  readonly result: Result;
  readonly name: string;
  /** A stored secret is decrypted when this is read, which throws a `KeyError` without the right key. */
  readonly value: Buffer;
}

/** The JSON Schema of an output, if the bundle declares it. */
export function outputSchema(bundle: Bundle, name: string): Definition | undefined {
  const declaration = own(bundle.outputs, name);
  return declaration && definitionOf(bundle, declaration);
}

export function isSecretOutput(bundle: Bundle, name: string): boolean {
  const declaration = own(bundle.outputs, name);
  return declaration !== undefined && writeOnlyIn(bundle)(declaration.definition);
}

/** The `outputs` of a result that has these values. */
export function describeOutputs(
  bundle: Bundle,
  values: Iterable<readonly [name: string, value: Uint8Array]>,
): Record<string, OutputMetadata> {
  const describe = (name: string, value: Uint8Array): OutputMetadata => ({
    ...(value.length > 0 && !isSecretOutput(bundle, name) && { contentDigest: digestOf(value) }),
    generatedByBundle: own(bundle.outputs, name) !== undefined,
  });
  return Object.fromEntries([...values].map(([name, value]) => [name, describe(name, value)]));
}
