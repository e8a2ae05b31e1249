import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { passes, RELEASE, withValue } from '../../../src/compose/translate/helm/input.ts';
import { fill } from '../../../src/compose/translate/helm/shape.ts';
import { sketch } from '../../../src/compose/translate/helm/sketch.ts';
import { serviceKeysOn } from '../../../src/compose/translate/service-keys.ts';
import { buildChart, translationOf } from '../../../src/package/helm/chart.ts';
import { chartFile, valuesFile } from '../../../src/package/helm/documents.ts';
import { scratch } from '../../support/files.ts';
import { groupsOf, packageOf, SITES } from './sites.ts';
import { hasHelm, manifests, template, templateAll } from './support.ts';
import { sourceNumbers, sourceWords } from './vocabulary.ts';

// For any value, a chart gives what `render` gives, or fails. SEED=n draws other groups of parameters, and other values.

const SEED = Number(process.env.SEED ?? 1);
const SUPPORT = serviceKeysOn('kubernetes');
const QUIET = { warn: () => {} };

let draws = 0;
const draw = (arbitrary) => fc.sample(fc.noBias(arbitrary), { seed: SEED * 1_000_003 + draws++, numRuns: 1 })[0];
const some = (items, most) => {
  const length = Math.min(most, items.length);
  return draw(fc.shuffledSubarray(items, { minLength: length, maxLength: length }));
};

const PIECES = [...'"\'\\\n\r\t #$%=:,/.-_@é😀aZ01\u007f\u0085\u2028', '..', '{{', '$(X)', '\n---\n', '<no value>'];
const FIXTURE_WORDS = [...new Set(SITES.map(({ text }) => text))];
const NUMBERS = [...sourceNumbers, '00', '010', '+1', '1e3', '0.0', '0.25', '1.50', '2147483648', '999999999999999'];
const AMOUNTS = NUMBERS.flatMap((number) => ['s', 'h', 'ms', 'k', 'Gi', ' gb'].map((unit) => number + unit));
const WORDS = [...new Set([...sourceWords(SEED), ...FIXTURE_WORDS])];

const oneOf = (items) => fc.constantFrom(...items);
const anyValue = fc.oneof(
  ...[WORDS, FIXTURE_WORDS, NUMBERS, AMOUNTS].map(oneOf),
  fc.array(oneOf(PIECES), { maxLength: 6 }).map((pieces) => pieces.join('')),
  fc.array(oneOf(['/a', '/etc', '/app', '/run', '/', '/.', '/..']), { maxLength: 7 }).map((steps) => steps.join('')),
  fc.tuple(oneOf(FIXTURE_WORDS), oneOf(PIECES), oneOf(FIXTURE_WORDS)).map((pieces) => pieces.join('')),
  fc.integer({ min: 50, max: 260 }).map((length) => 'a'.repeat(length)),
);
const VALUES = fc.sample(fc.noBias(anyValue), { seed: SEED, numRuns: 3000 });

/** A chart with a parameter at each of these sites. */
async function chartWith(sites) {
  const { app, compose, defaults } = await packageOf(sites, (keys) => some(keys, 2));
  const built = await buildChart(app, QUIET);
  const empty = { file: '', text: '' };
  const files = [
    ['Chart.yaml', chartFile(empty, app.metadata, QUIET.warn)],
    ['values.yaml', valuesFile(empty, built, QUIET.warn)],
    ...[...built.templates].map(([file, text]) => [`templates/${file}`, text]),
  ];
  const name = `${app.metadata.name}.chart`;
  const chart = join(scratch(Object.fromEntries(files.map(([file, text]) => [`${name}/${file}`, text]))), name);
  const secrets = built.secrets.map((secret) => [secret, '']);
  const values = new Map([[RELEASE, 'prod'], ...secrets, ...Object.entries(defaults)]);
  const holes = built.blueprint.holes.filter(({ input }) => input.role === 'parameter');
  return { ...built.blueprint, holes, app, compose, chart, values };
}

/** Sets of values that between them give each parameter each of its candidates that the checks let through. */
function acceptedSets({ checks, values }, candidates) {
  const columns = candidates.map(([name, all]) => {
    const own = checks.filter(({ condition }) => condition.inputs.includes(name));
    const tried = new Map(values);
    return { name, own, left: all.filter((value) => passes(own, tried.set(name, value))) };
  });
  const sets = [];
  while (columns.some(({ left }) => left.length > 0)) {
    let set = values;
    for (const { name, own, left } of columns) {
      const index = left.findIndex((value, tries) => tries < 3 && passes(own, withValue(set, name, value)));
      if (index >= 0) set = withValue(set, name, left.splice(index, 1)[0]);
    }
    sets.push(set);
  }
  return sets;
}

/** Compares the translation with the terms that the templates are printed from, which is much quicker than Helm. */
async function expectRight({ app, compose, shape, values }, sets) {
  const { translate } = translationOf(app, QUIET);
  for (const set of sets) {
    const [actual, expected] = [fill(shape, set), (await translate(set))?.objects];
    if (isDeepStrictEqual(actual, expected)) continue;
    const changed = [...set].filter(([name, value]) => values.get(name) !== value);
    expect(actual, `${JSON.stringify(changed)} in ${compose}`).toStrictEqual(expected);
  }
}

/** Gives every word and number of the translation's source to many parameters at once. */
async function expectRightForSource(sites, kinds) {
  const { app, compose, defaults } = await packageOf(sites, () => []);
  const marked = sites.map(({ name }, index) => ({
    input: { name },
    kind: kinds.get(name),
    serial: 41_011 + 10 * index,
  }));
  const usual = new Map([[RELEASE, 'prod'], ...Object.entries(defaults)]);
  const sketched = await sketch(translationOf(app, QUIET), usual, marked);
  if (!sketched && sites.length > 1) {
    // Some markers do not go together.
    for (const half of groupsOf(sites, Math.ceil(sites.length / 2))) await expectRightForSource(half, kinds);
    return;
  }
  if (!sketched) return;
  const markers = marked.map(({ input, kind, serial }) => [input.name, kind.marker(serial)]);
  const subject = { ...sketched, app, compose, values: new Map([...usual, ...markers]) };
  const all = [...WORDS, ...NUMBERS];
  await expectRight(
    subject,
    acceptedSets(
      subject,
      sites.map(({ name }) => [name, some(all, all.length)]),
    ),
  );
}

/** Of the keys that have no effect on Kubernetes, each seed tries only some. */
const isRead = ({ path: [section, , key] }) =>
  section === 'services' ? typeof SUPPORT[key] !== 'string' : section !== 'networks';

function candidatesFor({ input, cases }) {
  const start = draw(fc.nat(VALUES.length - 15));
  return [input.name, [...cases.filter((each) => typeof each === 'string'), ...VALUES.slice(start, start + 15)]];
}

test('every key of a service gets a parameter, and every word of the translation is tried', () => {
  const keys = SITES.map(({ path }) => path[0] === 'services' && path[2]);
  // The list of profiles is empty, or else the service would be off.
  expect(Object.keys(SUPPORT).filter((key) => !keys.includes(key))).toEqual(['profiles']);
  expect(WORDS).toEqual(expect.arrayContaining(['aarch64', 'root', 'host', 'CMD-SHELL', 'no-new-privileges']));
});

describe.skipIf(!hasHelm())('with a parameter in every key', () => {
  test(`a chart gives what render gives, or fails (seed ${SEED})`, { timeout: 600_000 }, async () => {
    // The translation compares neighbours, so an odd seed keeps them together.
    const chosen = SITES.filter((site, index) => isRead(site) || (index + SEED) % 5 === 0);
    const order =
      SEED % 2 === 0 ? some(chosen, chosen.length) : [...chosen.slice(SEED % 3), ...chosen.slice(0, SEED % 3)];
    const charts = [];
    for (const sites of groupsOf(order, 3)) charts.push(await chartWith(sites));

    const cases = [];
    for (const subject of charts) {
      const sets = acceptedSets(subject, subject.holes.map(candidatesFor));
      await expectRight(subject, sets);
      const names = subject.holes.map(({ input }) => input.name);
      const given = (values) => Object.fromEntries(names.map((name) => [name, values.get(name)]));
      cases.push(...some(sets, 2).map((values) => ({ subject, chart: subject.chart, set: given(values) })));
    }

    const answers = templateAll(cases.map(({ chart, set }) => ({ chart, set })));
    for (const [index, { subject, set }] of cases.entries()) {
      expect(answers[index], `${JSON.stringify(set)} in ${subject.compose}`).toEqual(await manifests(subject.app, set));
    }

    // A failure ends Helm's run, so each takes one of its own.
    const refusals = charts.flatMap(({ chart, holes, checks, values }) =>
      holes.map(candidatesFor).flatMap(([name, candidates]) => {
        const value = candidates.find((each) => !passes(checks, withValue(values, name, each)));
        return value === undefined ? [] : [{ chart, name, value }];
      }),
    );
    for (const { chart, name, value } of some(refusals, 12)) {
      expect(template(chart, { [name]: value }).error, value).toMatch(
        RegExp(`${name}.* cannot have th.*: in this chart`),
      );
    }

    const open = charts.flatMap(({ holes }) => holes).filter(({ others }) => others);
    // A chart that refused everything would pass all the rest.
    expect(open.filter(({ hasEffect }) => hasEffect).length).toBeGreaterThan(180);
    const kinds = new Map(open.map(({ input, others }) => [input.name, others.kind]));
    const openSites = SITES.filter(({ name }) => kinds.has(name));
    for (const sites of groupsOf(openSites, 60)) await expectRightForSource(sites, kinds);
  });
});
