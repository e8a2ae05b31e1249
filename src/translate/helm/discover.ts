import { alternativesTo } from './choices.ts';
import { type Input, type Translate, withValue } from './input.ts';
import { KINDS, NAME } from './kinds.ts';
import { type Bench, type Finding, probe } from './probe.ts';
import { constant, include, type Term, type Values } from './term.ts';

export const helperName = ({ name, role }: Input) => (role === 'release' ? 'release' : `values.${name}`);

const termOf = (chart: string, input: Input): Term => ({
  go: `(${include(chart, helperName(input))} $)`,
  evaluate: (values) => values.get(input.name) ?? '',
});

export const defaultsOf = (inputs: readonly Input[]): Values => new Map(inputs.map(({ name, value }) => [name, value]));

/** Finds how each input can stay a value. Those that cannot are left out. */
export async function discover(chart: string, inputs: readonly Input[], translate: Translate): Promise<Finding[]> {
  const defaults = defaultsOf(inputs);
  const views = [defaults];
  const outcomes = [await translate(defaults)];
  const weight = (outcome: unknown) => JSON.stringify(outcome ?? '').split(':').length;
  for (const { name, value } of inputs) {
    const [other] = alternativesTo(value);
    const view = other === undefined ? undefined : withValue(defaults, name, other);
    const outcome = view && (await translate(view));
    if (!view || !outcome || weight(outcome) <= weight(outcomes[0])) continue;
    views.push(view);
    outcomes.push(outcome);
  }

  const serials = unusedSerials(JSON.stringify([outcomes, [...defaults]]));
  const findings: Finding[] = [];
  for (const input of inputs) {
    const holes = findings.map(({ hole }) => hole).filter(({ kind }) => kind);
    const finding = await examine({ chart, translate, views, holes }, input, serials.next().value);
    if (finding) findings.push(finding);
  }
  return findings;
}

async function examine(bench: Bench, input: Input, serial: number): Promise<Finding | undefined> {
  const term = termOf(bench.chart, input);
  let second: Finding | undefined;
  for (const kind of input.opaque ? [] : input.role === 'release' ? [NAME] : KINDS) {
    const finding = await probe(bench, input, term, kind, serial);
    if (finding?.usual) return finding;
    second ??= finding;
  }
  if (second) return second;

  const marker = input.required ? 'true' : input.value;
  const [defaults = new Map()] = bench.views;
  const exceptions: Term[] = [];
  for (const other of alternativesTo(marker)) {
    if (await bench.translate(withValue(defaults, input.name, other))) exceptions.push(constant(other));
  }
  if (exceptions.length === 0) return undefined;
  return { hole: { input, term, marker, bans: [], exceptions, refused: [] }, lands: true, usual: true };
}

/** Odd numbers that are valid ports, end in no zero, and appear nowhere in the text. */
function* unusedSerials(text: string): Generator<number, never> {
  for (let serial = 41_011; ; serial += 10) if (!text.includes(String(serial))) yield serial;
}
