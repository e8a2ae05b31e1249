import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { renderManifests } from '../../src/app/manifests.ts';
import { StowageError } from '../../src/errors.ts';
import { writeChart } from '../../src/helm/write.ts';
import { rendered } from '../app/support.ts';
import { hasGo } from '../oracle/oracle.ts';
import { available } from '../support/available.ts';
import { scratch } from '../support/files.ts';

const GOPATH = '/usr/share/gocode';
const PACKAGES = ['github.com/Masterminds/sprig', 'gopkg.in/yaml.v2'];

export const hasSprig = () =>
  hasGo() &&
  available(
    'golang-github-masterminds-sprig-dev and golang-gopkg-yaml.v2-dev',
    PACKAGES.every((name) => existsSync(join(GOPATH, 'src', name))),
  );

const sorted = (objects) =>
  objects.toSorted((a, b) => `${a.kind} ${a.metadata.name}`.localeCompare(`${b.kind} ${b.metadata.name}`));

/** Gives a function that renders a chart with Go, once for each `{ release, values, set }`. */
export function useHelm() {
  let folder = '';
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'stowage-helm-'));
    execFileSync('go', ['build', '-o', join(folder, 'helm'), 'main.go'], {
      cwd: join(import.meta.dirname, '../oracle/helm'),
      env: { ...process.env, GO111MODULE: 'off', GOPATH },
    });
  }, 180_000);
  afterAll(() => rmSync(folder, { recursive: true }));
  return (chart, ...cases) => {
    const input = JSON.stringify(cases.map((one) => ({ chart, release: 'prod', ...one })));
    const answers = JSON.parse(execFileSync(join(folder, 'helm'), { input, maxBuffer: 1 << 30 }).toString());
    return answers.map(({ objects, error }) => (error ? { error } : { objects: sorted(objects) }));
  };
}

export async function chartOf(app, options = {}, parent = scratch()) {
  const warnings = [];
  const chart = await writeChart(app, parent, { warn: ({ message }) => warnings.push(message), ...options });
  return { chart, warnings };
}

/** What `render --orchestrator kubernetes` gives. */
export async function manifests(app, set = {}, installation = 'prod', options = {}) {
  try {
    const sets = Object.entries(set).map((pair) => pair.join('='));
    const project = await rendered(app, sets, options);
    return { objects: sorted(renderManifests(app, project, { installation, warn: () => {} })) };
  } catch (error) {
    if (error instanceof StowageError) return { error: error.message };
    throw error;
  }
}
