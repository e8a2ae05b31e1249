import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import { checkShape } from '../../base/json/read.ts';
import { VERSION } from '../../base/version.ts';
import { emitYaml, type YamlData } from '../../base/yaml/emit.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';
import { readTextFile } from '../../package/forms/documents.ts';
import { checkServiceNames, RECORD_FILE } from './names.ts';

const text = v.string();
const optional = v.optional(text);

const serviceSchema = v.object({
  name: text,
  serviceId: text,
  repository: optional,
  /** Set if the library is in git or in a registry. A `folder` then starts at the library. */
  library: v.optional(v.object({ url: text, revision: text })),
  source: v.union([
    v.object({ image: text }),
    v.object({ folder: text }),
    v.object({ git: text }),
    v.object({ builtIn: text }),
  ]),
  digest: text,
  /** Null for one that looks like a password. */
  parameters: v.record(text, v.nullable(text)),
  /** A `Copy`, packed. Stowage 0.1 kept none. */
  generated: optional,
});

const recordSchema = v.object({
  name: text,
  namespace: optional,
  application: optional,
  /** Whether README.md is one that was generated. Stowage 0.1 did not say. */
  readme: v.optional(v.picklist(['true', 'false'])),
  services: v.array(serviceSchema),
});

export type RecordedService = v.InferOutput<typeof serviceSchema>;

/** What a project came from. It is meant to be committed. */
export type ProjectRecord = v.InferOutput<typeof recordSchema> & { readonly namespace: string };

export function readRecord(folder: string): ProjectRecord | undefined {
  const file = join(folder, RECORD_FILE);
  if (!statIfPresent(file)) return undefined;
  const record = checkShape(dataOf(parseYaml(readTextFile(file))), recordSchema, file);
  checkServiceNames(record.services.map(({ name }) => name));
  return { ...record, namespace: record.namespace ?? '' };
}

function dataOf(node: YamlNode): unknown {
  if (node.kind === 'map') return Object.fromEntries([...node.entries].map(([key, { value }]) => [key, dataOf(value)]));
  return node.kind === 'list' ? node.items.map(dataOf) : node.kind === 'scalar' ? node.text : null;
}

export function recordText({ namespace, readme, services, name, application }: ProjectRecord): string {
  const record: YamlData = {
    apiVersion: 'v1alpha1',
    kind: 'Project',
    generator: `docker-template ${VERSION}`,
    name,
    namespace: namespace || undefined,
    application,
    readme: readme && readme === 'true',
    services,
  };
  return `# The templates and the answers that this project was scaffolded from, and what they generated.\n${emitYaml(record)}`;
}

const copySchema = v.object({
  /** A digest of all that the template was told. */
  inputs: text,
  files: v.array(
    v.object({
      path: text,
      kind: v.picklist(['file', 'folder', 'link']),
      mode: v.number(),
      digest: text,
      text: optional,
    }),
  ),
  /** The digest of each password that was made, by its path. They are too long to be guessed from it. */
  passwords: v.record(text, text),
  /** The answers that look like passwords, and are the template's own defaults. */
  defaults: v.record(text, text),
});

/** What a service's template last wrote: the base of the next update's merge. */
export type Copy = v.InferOutput<typeof copySchema>;

const MOST_UNPACKED_BYTES = 256 * 2 ** 20;

export const packCopy = (copy: Copy): string => gzipSync(JSON.stringify(copy), { level: 9 }).toString('base64');

export function unpackCopy({ name, generated }: RecordedService): Copy | undefined {
  if (generated === undefined) return undefined;
  try {
    const json = gunzipSync(Buffer.from(generated, 'base64'), { maxOutputLength: MOST_UNPACKED_BYTES });
    const copy = v.parse(copySchema, JSON.parse(json.toString()));
    const top = Buffer.from(name).toString('latin1');
    const isOwn = (path: string) => path.split('/')[0] === top && !path.split(/[/\\]/).includes('..');
    if ([...copy.files.map(({ path }) => path), ...Object.keys(copy.passwords)].every(isOwn)) return copy;
  } catch {
    // Whatever the fault is, the way out is the same.
  }
  throw new StowageError(`what "${name}" was generated as is damaged`, {
    place: { file: RECORD_FILE },
    hint: 'Restore the file from version control, or delete that service\'s "generated" line.',
  });
}
