import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../../support/files.ts';

/** A service whose template is a folder with these assets. */
export function service(name, files = {}, { declared = [], ...rest } = {}) {
  const parameters = declared.map((each) => ({ description: '', type: 'string', values: [], ...each }));
  const template = {
    name: 'sample',
    platforms: [],
    repository: 'local',
    parameters,
    source: { folder: scratch(files) },
  };
  return { name, template, parameters: {}, ...rest };
}

/** All that is in a folder, by path. Links are not followed. */
export function snapshot(folder) {
  const entries = readdirSync(folder).map((name) => {
    const path = join(folder, name);
    const stats = lstatSync(path);
    if (stats.isSymbolicLink()) return [name, `-> ${readlinkSync(path)}`];
    return [name, stats.isDirectory() ? snapshot(path) : readFileSync(path, 'utf8')];
  });
  return Object.fromEntries(entries);
}
