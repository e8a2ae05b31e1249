import { formatProblem, StowageError } from '../../src/base/errors.ts';
import { formatCompose } from '../../src/compose/format.ts';
import { loadCompose } from '../../src/compose/load.ts';

export const SEED = { seed: 20_240_229, numRuns: 300 };

export function variablesFrom(values) {
  return {
    variable: (name) => (Object.hasOwn(values, name) ? { value: values[name], origin: `--set ${name}` } : undefined),
    variableNames: Object.keys(values),
  };
}

export const readerOf = (files) => (file) =>
  Object.hasOwn(files, file) ? { file, bytes: Buffer.from(files[file]) } : undefined;

export function load(text, { values = {}, files = {}, profiles = [], warnings = [] } = {}) {
  const warn = (warning) => warnings.push(formatProblem(warning));
  return loadCompose(
    { file: 'compose.yml', text },
    { ...variablesFrom(values), readFile: readerOf(files), profiles, warn },
  );
}

export const render = (text, options) => formatCompose(load(text, options), 'yaml');

/** A file with the one service `web`, whose keys start on line 3, column 5. */
export const web = (...lines) => `services:\n  web:\n${lines.map((line) => `    ${line}\n`).join('')}`;

export const loadWeb = (lines, options) => load(web(...lines), options).services.get('web');

export function problemsOf(text, options) {
  try {
    load(text, options);
  } catch (error) {
    if (error instanceof StowageError) return error.problems.map(formatProblem);
    throw error;
  }
  return [];
}
