// The Compose files that a user lays over an installation's package. They reach the installer as one parameter.
import * as v from 'valibot';
import { checkShape, parseJson } from '../../base/json/read.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { APP_FOLDER } from './contract.ts';

/** A file, since an environment variable could not hold them all. */
export const COMPOSE_FILES_FILE = `${APP_FOLDER}/compose-files.json`;

const schema = v.array(v.object({ file: v.string(), text: v.string() }));

export const encodeComposeFiles = (files: readonly SourceText[]): string =>
  files.length > 0 ? JSON.stringify(files.map(({ file, text }) => ({ file, text }))) : '';

export function decodeComposeFiles(value: string | undefined): SourceText[] {
  const origin = 'the list of Compose files';
  return value ? checkShape(parseJson(Buffer.from(value), origin), schema, origin) : [];
}
