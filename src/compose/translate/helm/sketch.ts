import { isDeepStrictEqual } from 'node:util';
import type { KeyPath } from '../../model.ts';
import type { Substitution } from '../../options.ts';
import { hasAtMostBytes, matches } from './condition.ts';
import { type Field, fieldsOf, type MarkedTranslation } from './fields.ts';
import { formulaAt } from './formulas.ts';
import { generalise, recogniser, type TermOf } from './generalise.ts';
import { type Check, type Input, passes, type Translated, type Translation, termOfInput } from './input.ts';
import { ruleFor, steersLoading } from './key-rules.ts';
import type { Kind } from './kinds.ts';
import { objectRelations, projectRelations } from './relations.ts';
import { must } from './rule.ts';
import { fill, type Shape } from './shape.ts';
import { constant, isConstant, type Term, type Values } from './term.ts';

/** An input for which a marker stands. */
export interface Marked {
  readonly input: Input;
  readonly kind: Kind;
  readonly serial: number;
}

/** The objects for all values of the marked inputs that pass the checks. */
export interface Sketch {
  readonly shape: Shape;
  readonly checks: readonly Check[];
}

/**
 * Translates with markers, and with `values` for the other inputs. Gives nothing if the translation refuses that, or
 * does something with a marker that no rule accounts for.
 */
export async function sketch(
  { chart, translate, isStack }: Translation,
  values: Values,
  marked: readonly Marked[],
): Promise<Sketch | undefined> {
  const withMarkers = (shift: number): Values =>
    new Map([
      ...values,
      ...marked.map(({ input, kind, serial }) => [input.name, kind.marker(serial + shift)] as const),
    ]);

  const markers = withMarkers(0);
  const outcome = await translate(markers);
  if (!outcome) return undefined;
  const forms = marked.flatMap(({ input, kind }) => kind.forms(termOfInput(chart, input), chart));
  const termOf = recogniser(forms, markers, outcome.digested);
  const fields = fieldsOf(outcome.project).map((field) => ({ ...field, term: termOfField(field, termOf) }));
  const translated: MarkedTranslation = { ...outcome, markers, termOf };

  const traces = fields.filter(({ term }) => !isConstant(term));
  const found = [
    ...marked.map((each) => inputChecks(chart, each, outcome, traces)),
    ...traces.map((field) => ruleFor(field, isStack)?.({ ...field, text: String(field.value) }, translated)),
  ];
  if (!found.every((checks) => checks !== undefined)) return undefined;
  const checks = [
    ...found.flat(),
    ...projectRelations(translated, fields),
    ...(isStack ? [] : objectRelations(translated)),
  ];
  if (!passes(checks, markers)) return undefined;
  const shape = generalise(outcome.objects, termOf, (path, value) => formulaAt(translated, path, value));

  // Where a marker became something that no form explains, other markers give something unexpected.
  const otherMarkers = withMarkers(2);
  const other = await translate(otherMarkers);
  const expected = [fields.map(({ term }) => term.evaluate(otherMarkers)), fill(shape, otherMarkers)];
  const actual = other && [fieldsOf(other.project).map(({ value }) => String(value)), other.objects];
  return isDeepStrictEqual(actual, expected) ? { shape, checks } : undefined;
}

const termOfField = ({ value }: Field, termOf: TermOf) =>
  value === null || typeof value === 'boolean' ? constant(String(value)) : termOf(value);

/** The checks of an input as a whole. `traces` are the fields that hold markers. */
function inputChecks(
  chart: string,
  { input, kind }: Marked,
  { substitutions }: Translated,
  traces: readonly (Field & { term: Term })[],
): Check[] | undefined {
  const uses = substitutions.filter(({ name }) => name === input.name);
  if (uses.some(steersLoading)) return undefined;
  const keys = traces.filter(({ term }) => term.inputs.includes(input.name)).map(({ path }) => keyWithin(path));
  const leftTrace = ({ path = [] }: Substitution) => keys.some((key) => key.startsWith(keyWithin(path)));
  if (kind.hasFraction && !uses.every(leftTrace)) return undefined;

  const term = termOfInput(chart, input);
  const checks: Check[] = [];
  const isSecret = input.role === 'secret';
  if (kind.syntax) checks.push(must(['it'], `be ${kind.syntax.what}`, matches(term, kind.syntax.pattern)));
  if (isSecret) checks.push(must(['it'], 'hold at most 1 MiB', hasAtMostBytes(term, 2 ** 20)));
  if (isSecret || uses.some(({ testsForEmpty }) => testsForEmpty)) {
    checks.push(must(['it'], 'not be empty', matches(term, /[\s\S]/), ['']));
  }
  return checks;
}

/** A key without its service, which `extends` changes, and without indexes, which short syntax does. */
const keyWithin = (path: KeyPath) =>
  path
    .slice(2)
    .filter((step) => typeof step === 'string')
    .join('.');
