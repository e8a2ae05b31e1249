import { emitYaml, entriesOf, isList, type YamlData } from '../base/yaml/emit.ts';
import type { Project } from './model.ts';
import { document } from './schema/document.ts';

/** Writes a Compose file that loads as the same project, with no variables and no other Compose or env file. */
export function formatCompose(project: Project, format: 'yaml' | 'json'): string {
  const data = escapeDollars(document.write({ ...project, version: versionToWrite(project) }) ?? null);
  return format === 'yaml' ? emitYaml(data) : `${JSON.stringify(data, mapsAsObjects, 2)}\n`;
}

/** Keys are left alone, since nothing is substituted in them. */
function escapeDollars(data: YamlData): YamlData {
  if (typeof data === 'string') return data.includes('$') ? data.split('$').join('$$') : data;
  if (data === null || typeof data !== 'object') return data;
  if (isList(data)) return data.map(escapeDollars);
  return new Map(entriesOf(data).map(([key, value]) => [key, escapeDollars(value)]));
}

const mapsAsObjects = (_key: string, value: unknown) => (value instanceof Map ? Object.fromEntries(value) : value);

/** Docker checks a file against its version, and the early 3.x lack the long syntax that is written here. */
function versionToWrite({ version, services, networks, volumes, secrets, configs }: Project): string | undefined {
  const minor = /^3\.(\d+)$/.exec(version ?? '')?.[1];
  if (minor === undefined) return version;
  const named = (section: ReadonlyMap<string, { name?: string }>) => [...section.values()].some(({ name }) => name);
  const needed = Math.max(
    [...services.values()].some((service) => service.ports?.length || service.volumes?.length) ? 2 : 0,
    named(volumes) ? 4 : 0,
    [networks, secrets, configs].some(named) ? 5 : 0,
  );
  return needed > Number(minor) ? `3.${needed}` : version;
}
