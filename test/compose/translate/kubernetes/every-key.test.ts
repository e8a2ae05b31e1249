import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { formatPath } from '../../../../src/compose/schema/cursor.ts';
import { document } from '../../../../src/compose/schema/document.ts';
import { deploymentOf } from '../../../support/deployment.ts';
import { translate } from './support.ts';

const text = readFileSync(new URL('every-key.yml', import.meta.url), 'utf8');
const inputs = { files: { file: 'a' }, secrets: { given: 'b' } };
const { placeOf, asWritten, package: _, ...model } = deploymentOf(text, inputs).project;
const { warnings } = translate(text, inputs);

const isWarnedOf = (path) =>
  path.some((_, index) =>
    warnings.some((line) => line.includes(`: ${formatPath(path.slice(0, index + 1))} is ignored`)),
  );

/** A copy of the model in which `visit` has replaced each mapping of the schema. Its kind is its path without names. */
function rebuild(value, visit, path = [], kind = '') {
  const child = (key, member, step) => rebuild(member, visit, [...path, key], `${kind}${step}`);
  if (Array.isArray(value)) return value.map((item, index) => child(index, item, ''));
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, child(key, item, '')]));
  if (typeof value !== 'object' || value === null) return value;
  return visit(
    Object.fromEntries(Object.entries(value).map(([key, item]) => [key, child(key, item, `.${key}`)])),
    path,
    kind,
  );
}

const settings = [];
rebuild(model, (mapping, path, kind) => {
  settings.push(...Object.keys(mapping).map((key) => ({ path: [...path, key], kind: `${kind}.${key}` })));
  return mapping;
});

test('the sample sets every key of the schema', () => {
  // Writing a mapping asks it for each key that the schema knows.
  const known = new Set();
  const spy = (mapping, path, kind) =>
    new Proxy(mapping, {
      get(target, key) {
        if (!isWarnedOf(path) && typeof key === 'string' && key !== 'constructor') known.add(`${kind}.${key}`);
        return target[key];
      },
    });
  document.write(rebuild(model, spy));
  expect(known.size).toBeGreaterThan(200);
  // Loading turns a config's `environment` into `content`, and the other two describe the file.
  const unset = [...known].filter((kind) => !settings.some((setting) => setting.kind === kind));
  expect(unset).toEqual(['.version', '.name', '.configs.environment']);
});

test('each key changes the objects or is named in a warning', () => {
  const outcome = (project) => {
    try {
      const { all, extras, external } = translate('services: {}', {
        ...deploymentOf('services: {}', inputs),
        project: { ...project, placeOf, asWritten },
      });
      return JSON.stringify([all, extras, external]);
    } catch (error) {
      return error.message;
    }
  };
  const whole = outcome(model);
  const without = (path) =>
    rebuild(model, (mapping, at) => {
      if (formatPath(at) === formatPath(path.slice(0, -1))) delete mapping[path.at(-1)];
      return mapping;
    });
  const heeded = new Set(
    settings.filter(({ path }) => isWarnedOf(path) || outcome(without(path)) !== whole).map(({ kind }) => kind),
  );
  // These ask for what a cluster does anyway, or have done their work when the file is loaded.
  expect([...new Set(settings.map(({ kind }) => kind))].filter((kind) => !heeded.has(kind)).sort()).toEqual([
    '.networks.attachable',
    '.secrets.environment',
    '.services.pre_start.per_replica',
    '.services.profiles',
  ]);
});

test('no key is warned of twice', () => {
  const keys = warnings.map((line) => /: (\S+)/.exec(line)[1]);
  expect(keys).toEqual([...new Set(keys)]);
});
