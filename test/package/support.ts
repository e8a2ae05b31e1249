import { join } from 'node:path';
import { formatProblem } from '../../src/base/errors.ts';
import { initPackage } from '../../src/package/init/init.ts';
import { loadPackage } from '../../src/package/load.ts';
import { resolveOverrides } from '../../src/package/parameters/overrides.ts';
import { settable } from '../../src/package/parameters/values.ts';
import { renderPackage } from '../../src/package/render.ts';
import { scratch, writeFiles } from '../support/files.ts';

export const METADATA = 'name: shop\nversion: 1.10\n';
export const COMPOSE = 'services:\n  web:\n    image: nginx:${tag}\n';
export const PARAMETERS = 'tag: 1.20\n';
export const SINGLE_FILE = [METADATA, COMPOSE, PARAMETERS].join('---\n');
export const FOLDER = { 'metadata.yml': METADATA, 'docker-compose.yml': COMPOSE, 'parameters.yml': PARAMETERS };

export const folderOf = (files) => writeFiles(join(scratch(), 'shop.dockerapp'), files);
export const fileOf = (content) => join(scratch({ 'shop.dockerapp': content }), 'shop.dockerapp');

export const packageWith = (compose, parameters = '', others = {}) =>
  loadPackage(folderOf({ ...FOLDER, 'docker-compose.yml': compose, 'parameters.yml': parameters, ...others }));

export function rendered(app, sets = [], options = {}) {
  const warn = () => {};
  const overrides = resolveOverrides(settable(app), { files: [], sets }, warn);
  return renderPackage(app, { overrides, warn, ...options });
}

/** The package that `init` makes of a folder, its warnings, and the paths of its attachments. */
export async function initialised(folder, options = {}) {
  const warnings = [];
  const { path } = await initPackage('shop', {
    folder,
    warn: (each) => warnings.push(formatProblem(each)),
    ...options,
  });
  const app = await loadPackage(path);
  return { app, said: warnings.join('\n'), attached: app.attachments.map((file) => file.path) };
}
