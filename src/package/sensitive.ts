import { type Problem, StowageError, throwProblems, type Warn } from '../base/errors.ts';
import { hideFromTraces } from '../base/stack-trace.ts';
import { didYouMean } from '../base/text/nearest.ts';
import { MASK, Redactor, textsIn } from '../base/text/redactor.ts';
import type { YamlNode } from '../base/yaml/tree.ts';
import type { Variable } from '../compose/load.ts';
import { escapeForSwarm } from '../templating/swarm/escape.ts';
import { textsUnder } from './metadata.ts';
import type { AppPackage } from './package.ts';
import { type Defaults, groupsOf } from './parameters/values.ts';

const KEY = 'sensitive-parameters';
const ORIGIN_NOTE = ', which is sensitive';

/** The parameters that the metadata marks, by their own names or those of their groups. */
export function readSensitive(metadata: YamlNode, parameters: Defaults): Set<string> {
  const items = textsUnder(metadata, KEY);
  const names = [...parameters.keys()];
  const within = (text: string) => names.filter((name) => [name, ...groupsOf(name)].includes(text));
  throwProblems(
    items
      .filter(({ text }) => within(text).length === 0)
      .map(({ text, place }) => ({
        message: `the application has no parameter "${text}" to mark as sensitive`,
        place,
        hint: didYouMean(text, names) ?? "Declare it in the package's parameters, with no value.",
      })),
  );
  return new Set(items.flatMap(({ text }) => within(text)));
}

export function warnOfSensitiveDefaults({ path, parameters, sensitive }: AppPackage, warn: Warn): void {
  for (const name of [...sensitive].filter((name) => textsIn(parameters.get(name)).some(Boolean))) {
    warn({
      message: `the sensitive parameter "${name}" has a default, which anyone who has the package or its bundle can read`,
      place: { file: path },
      hint: 'Leave its value out, so that it must be given.',
    });
  }
}

type Overrides = ReadonlyMap<string, Variable>;

/** A default is no secret: it is in the package. */
export const sensitiveTexts = ({ sensitive }: AppPackage, overrides?: Overrides): string[] =>
  [...sensitive].flatMap((name) => textsIn(overrides?.get(name)?.value));

/**
 * The sensitive values and their parts, as an error may quote just a mount's source. Parts in the package are public.
 */
export function sensitivePieces(app: AppPackage, overrides?: Overrides): string[] {
  const texts = sensitiveTexts(app, overrides);
  const pieces = texts.flatMap((text) => text.match(/[^\s:/=,@]{6,}/g) ?? []);
  const written = [app.documents.compose, ...app.overrideFiles];
  const escaped = texts.filter((text) => text.includes('{{')).map((text) => escapeForSwarm(text));
  return [...texts, ...escaped, ...pieces.filter((piece) => !written.some(({ text }) => text.includes(piece)))];
}

/** Runs `use` so that none of its warnings and errors shows a sensitive value. */
export async function withSensitiveMasked<
  Options extends { readonly overrides?: Overrides; readonly warn: Warn },
  Result,
>(app: AppPackage, options: Options, use: (options: Options) => Promise<Result>): Promise<Result> {
  if (app.sensitive.size === 0) return use(options);
  const secrets = sensitivePieces(app, options.overrides);
  hideFromTraces(...secrets);
  const redactor = new Redactor(secrets);
  // The redactor misses a quoted value that is truncated or very short, so a message that names a sensitive origin
  // loses all its quoted text.
  const mask = (problem: Problem): Problem => {
    const safe = redactor.problem(problem);
    if (!problem.message.includes(ORIGIN_NOTE)) return safe;
    const unquoted = (text: string) => text.replace(/".*"/s, `"${MASK}"`);
    return { ...safe, message: unquoted(safe.message), hint: safe.hint && unquoted(safe.hint) };
  };
  const overrides = new Map(options.overrides);
  for (const [name, { value, origin = name }] of overrides) {
    if (app.sensitive.has(name)) overrides.set(name, { value, origin: origin.replace(ORIGIN_NOTE, '') + ORIGIN_NOTE });
  }
  try {
    return await use({ ...options, overrides, warn: (warning) => options.warn(mask(warning)) });
  } catch (error) {
    throw error instanceof StowageError ? error.reword(mask) : redactor.error(error);
  }
}
