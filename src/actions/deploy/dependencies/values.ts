// The values that a bundle gives to a dependency. An output among them is read only when its giver has run.
import { StowageError } from '../../../base/errors.ts';
import { own } from '../../../base/json/value.ts';
import { didYouMean } from '../../../base/text/nearest.ts';
import { deliveredForm } from '../../../cnab/action/json-text.ts';
import type { Credentials } from '../../../cnab/action/operation.ts';
import { type Bundle, definitionOf } from '../../../cnab/bundle/bundle.ts';
import type { Dependency } from '../../../cnab/bundle/dependencies/read.ts';
import type { Part } from '../../../cnab/bundle/dependencies/template.ts';
import { type OutputSource, wiredParameters } from '../../../cnab/bundle/parameter-sources.ts';
import type { Claim } from '../../../cnab/claims/claim.ts';
import { isSecretOutput } from '../../../cnab/claims/output.ts';
import type { Host } from '../../host.ts';
import { findOutput } from '../../records/dependencies.ts';

/** Text, or an output of one of that installation's dependencies. */
type Piece = { readonly isSecret?: boolean } & (
  | { readonly text: string; readonly source?: undefined }
  | { readonly installation: string; readonly source: OutputSource }
);

/** Values by name, each in the pieces that make it. */
export type Passed = ReadonlyMap<string, readonly Piece[]>;

/** What a parent has to give. */
export interface Giver {
  readonly claim: Claim;
  readonly credentials: Credentials;
  /** Its parameters that the user has set, and which therefore take no output. */
  readonly overridden?: ReadonlySet<string>;
  /** Its parameters that still wait for an output by way of its own parent. */
  readonly late?: Passed;
  /** By name, the bundles of the dependencies that go before. */
  readonly earlier: ReadonlyMap<string, Bundle>;
}

export const isKnown = (pieces: readonly Piece[]): boolean => pieces.every(({ source }) => !source);

export const knownText = (pieces: readonly Piece[]): string =>
  pieces.map((piece) => (piece.source ? '' : piece.text)).join('');

/** The parameters or the credentials that a parent gives to the dependency whose bundle this is. */
export function passedValues(
  kind: 'parameters' | 'credentials',
  giver: Giver,
  dependency: Dependency,
  bundle: Bundle,
): Passed {
  const passed = new Map<string, Piece[]>();
  const parent = `bundle "${giver.claim.bundle.name}"`;
  for (const [name, template] of Object.entries(dependency[kind])) {
    if (!own<unknown>(bundle[kind], name)) {
      throw new StowageError(
        `${parent} gives it "${name}", which is not among the ${kind} of bundle "${bundle.name}"`,
        {
          code: 'invalid-value',
          hint: didYouMean(name, Object.keys(bundle[kind] ?? {})),
        },
      );
    }
    const pieces = template.flatMap((part) => piecesOf(giver, part));
    const parameter = kind === 'parameters' && own(bundle.parameters, name);
    if (parameter && !definitionOf(bundle, parameter).writeOnly && pieces.some(({ isSecret }) => isSecret)) {
      throw new StowageError(`${parent} gives a secret to "${name}", which would be recorded unencrypted`, {
        code: 'invalid-value',
        hint: `Mark that parameter as sensitive in bundle "${bundle.name}".`,
      });
    }
    // What stands only for something that has no value leaves the dependency its default.
    if (pieces.length > 0 || template.length === 0) passed.set(name, pieces);
  }
  return passed;
}

function piecesOf(giver: Giver, part: Part): readonly Piece[] {
  const { installation, bundle, parameters } = giver.claim;
  if (typeof part === 'string') return [{ text: part }];
  if (part.kind === 'output') return [outputPiece(giver, part)];
  if (part.kind === 'fact') {
    const facts = { 'installation.name': installation, 'bundle.name': bundle.name, 'bundle.version': bundle.version };
    return [{ text: own(facts, part.name) ?? '' }];
  }
  if (part.kind === 'credential') {
    const credential = giver.credentials.get(part.name);
    return credential ? [{ text: credential.toString(), isSecret: true }] : [];
  }
  const wired = giver.overridden?.has(part.name) ? undefined : wiredParameters(bundle).get(part.name);
  if (wired) return [outputPiece(giver, wired)];
  const [value, parameter] = [own(parameters, part.name), own(bundle.parameters, part.name)];
  const isSecret = parameter && definitionOf(bundle, parameter).writeOnly;
  return giver.late?.get(part.name) ?? (value === undefined ? [] : [{ text: deliveredForm(value), isSecret }]);
}

function outputPiece({ claim, earlier }: Giver, source: Required<OutputSource>): Piece {
  const bundle = earlier.get(source.dependency);
  if (bundle && !own(bundle.outputs, source.name)) throw noSuchOutput(source, bundle);
  return { installation: claim.installation, source, isSecret: bundle && isSecretOutput(bundle, source.name) };
}

export const noSuchOutput = ({ name, dependency }: Required<OutputSource>, bundle: Bundle) =>
  new StowageError(`the dependency "${dependency}" has no output "${name}" in version ${bundle.version}`, {
    code: 'not-found',
    hint: didYouMean(name, Object.keys(bundle.outputs ?? {})),
  });

/** Each value with its outputs read. One whose output was never written is left out. */
export async function readPassed(
  host: Host,
  passed: Passed,
  isFile = (_name: string) => false,
): Promise<Map<string, Buffer>> {
  const values = new Map<string, Buffer>();
  for (const [name, pieces] of passed) {
    const chunks = await Promise.all(
      pieces.map(async (piece) => {
        if (!piece.source) return Buffer.from(piece.text);
        const value = (await findOutput(host, piece.installation, piece.source))?.value;
        // `echo` ends a value with a line break, which its author does not think of as part of it.
        return value?.at(-1) === 0x0a && !isFile(name) ? value.subarray(0, -1) : value;
      }),
    );
    if (chunks.every((chunk) => chunk !== undefined)) values.set(name, Buffer.concat(chunks));
  }
  return values;
}
