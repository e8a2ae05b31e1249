import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { StowageError } from '../../../src/base/errors.ts';
import { emitYaml } from '../../../src/base/yaml/emit.ts';
import { writeChart } from '../../../src/package/helm/write.ts';
import { nest } from '../../../src/package/parameters/values.ts';
import { renderManifests } from '../../../src/package/translators/kubernetes.ts';
import { available, succeeds } from '../../support/available.ts';
import { scratch } from '../../support/files.ts';
import { rendered } from '../support.ts';

export const hasHelm = () => available('helm', succeeds('helm', 'version'));

/** Runs Helm with no cluster. */
export function helm(args, input = '') {
  const env = { ...process.env, KUBECONFIG: '/dev/null' };
  return spawnSync('helm', args, { input, env, encoding: 'utf8', maxBuffer: 1 << 30 });
}

const sorted = (objects) =>
  objects.toSorted((a, b) => `${a.kind} ${a.metadata.name}`.localeCompare(`${b.kind} ${b.metadata.name}`));

/** What Helm printed, each with the path of its template. Kubernetes reads YAML 1.1, where `no` is a boolean. */
const documentsIn = (output) =>
  output
    .split(/^---\n# Source: /m)
    .slice(1)
    .map((text) => ({ source: text.slice(0, text.indexOf('\n')), object: parse(`#${text}`, { version: '1.1' }) }))
    .filter(({ object }) => object);

/** `helm template` for values by dotted name, with more flags if need be. Gives `{ objects }` or `{ error }`. */
export function template(chart, set = {}, { release = 'prod', flags = [] } = {}) {
  const values = emitYaml(nest(Object.entries(set)));
  const { status, stdout, stderr } = helm(['template', release, chart, '--values', '-', ...flags], values);
  return status === 0 ? { objects: sorted(documentsIn(stdout).map(({ object }) => object)) } : { error: stderr };
}

/** The same for many `{ chart, set }` in one run, as the subcharts of one chart. Throws if any of them fails. */
export function templateAll(cases, release = 'prod') {
  const nameOf = (chart) => /([^/]+)\.chart$/.exec(chart)[1];
  const dependencies = cases.map(({ chart }, index) => ({ name: nameOf(chart), version: '*', alias: `case${index}` }));
  const parent = scratch({ 'Chart.yaml': emitYaml({ apiVersion: 'v2', name: 'all', version: '1.0.0', dependencies }) });
  for (const chart of new Set(cases.map(({ chart }) => chart))) {
    cpSync(chart, join(parent, 'charts', nameOf(chart)), { recursive: true });
  }
  const values = Object.fromEntries(cases.map(({ set }, index) => [`case${index}`, nest(Object.entries(set))]));
  const { status, stdout, stderr } = helm(['template', release, parent, '--values', '-'], emitYaml(values));
  if (status !== 0) throw new Error(`${stderr}${JSON.stringify(cases[/case(\d+)/.exec(stderr)?.[1]])}`);
  const byCase = Map.groupBy(documentsIn(stdout), ({ source }) => source.split('/')[2]);
  return cases.map((_, index) => ({ objects: sorted((byCase.get(`case${index}`) ?? []).map(({ object }) => object)) }));
}

export async function chartOf(app, options = {}, parent = scratch()) {
  const warnings = [];
  const chart = await writeChart(app, parent, { warn: ({ message }) => warnings.push(message), ...options });
  return { chart, warnings };
}

/** What `render --orchestrator kubernetes` gives, with the two things that a chart adds for Helm. */
export async function manifests(app, set = {}, installation = 'prod') {
  try {
    const overrides = new Map(Object.entries(set).map(([name, value]) => [name, { value }]));
    const project = await rendered(app, [], { overrides });
    return { objects: sorted(renderManifests(app, project, { installation, warn: () => {} })).map(asInChart) };
  } catch (error) {
    if (error instanceof StowageError) return { error: error.message };
    throw error;
  }
}

function asInChart(object) {
  const { kind, metadata } = object;
  if (kind === 'PersistentVolumeClaim') {
    const annotations = { ...metadata.annotations, 'helm.sh/resource-policy': 'keep' };
    return { ...object, metadata: { ...metadata, annotations } };
  }
  if (kind !== 'Job') return object;
  return { ...object, metadata: { ...metadata, name: expect.stringMatching(`^${metadata.name}-[0-9a-f]{8}$`) } };
}
