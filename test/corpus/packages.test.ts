import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { formatCompose } from '../../src/compose/format.ts';
import { initPackage } from '../../src/package/init/init.ts';
import { formatInspection, inspectPackage } from '../../src/package/inspect.ts';
import { loadPackage } from '../../src/package/load.ts';
import { resolveOverrides } from '../../src/package/parameters/overrides.ts';
import { renderPackage } from '../../src/package/render.ts';
import { validatePackage } from '../../src/package/validate.ts';
import { packageWith } from '../package/support.ts';
import { scratch } from '../support/files.ts';

const corpus = process.env.STOWAGE_CORPUS;
if (!corpus) throw new Error('Set STOWAGE_CORPUS to a folder that holds compose/ and docker-app/.');

const warn = () => {};
const render = async (app, format = 'yaml', overrides = undefined) =>
  formatCompose(await renderPackage(app, { overrides, warn }), format);

test.each(readdirSync(join(corpus, 'compose')))('%s is packaged, valid, and renders to a fixed point', async (name) => {
  const project = join(corpus, 'compose', name);
  const composeFile = join(
    project,
    readdirSync(project).find((file) => /compose\.ya?ml$/.test(file)),
  );
  const app = await loadPackage((await initPackage('sample', { folder: scratch(), composeFile, warn })).path);
  await validatePackage(app, { warn });
  const once = await render(app);
  const servicesOf = (text) => Object.keys(parse(text).services).sort();
  expect(servicesOf(once)).toEqual(servicesOf(readFileSync(composeFile, 'utf8')));
  expect(await render(await packageWith(once))).toBe(once);
});

describe("Docker App's own packages", () => {
  const at = (path) => join(corpus, 'docker-app', path);
  const golden = (path) => readFileSync(at(path), 'utf8');

  test('render', async () => {
    const app = await loadPackage(at('simple/simple.dockerapp'));
    expect(await render(app)).toBe(golden('expected-yaml-render.golden'));
    expect(JSON.parse(await render(app, 'json'))).toEqual(parse(golden('expected-yaml-render.golden')));
  });

  test('render with a file and --set', async () => {
    const app = await loadPackage(at('render/envvariables/my.dockerapp'));
    const sets = Object.entries(parse(golden('render/envvariables/env.yml'))).map((pair) => pair.join('='));
    const overrides = resolveOverrides(
      app.parameters,
      { files: [at('render/envvariables/parameters-0.yml')], sets },
      warn,
    );
    expect(await render(app, 'yaml', overrides)).toBe(golden('render/envvariables/expected.txt'));
  });

  test('inspect', async () => {
    const app = await loadPackage(at('render/envvariables/my.dockerapp'));
    expect(formatInspection(await inspectPackage(app, { warn }))).toBe(golden('envvariables-inspect.golden'));
  });

  test.each(['attachments.dockerapp', 'example-voting-app.dockerapp'])('%s renders to a fixed point', async (name) => {
    const once = await render(await loadPackage(at(name)));
    expect(await render(await packageWith(once))).toBe(once);
  });
});
