// The Compose files that a user lays over an installation's package. They reach the installer as one parameter.
import * as v from 'valibot';
import { checkShape, parseJson } from '../../base/json/read.ts';
import type { SourceText } from '../../base/yaml/tree.ts';

/** A parameter in a file would keep the operation's credentials from going through a pipe. */
export const COMPOSE_FILES_VARIABLE = 'STOWAGE_COMPOSE_FILES';

/** Linux starts no process with a variable of 128 KiB. */
export const MOST_KIB = 127;

const schema = v.array(v.object({ file: v.string(), text: v.string() }));

export const encodeComposeFiles = (files: readonly SourceText[]): string =>
  files.length > 0 ? JSON.stringify(files.map(({ file, text }) => ({ file, text }))) : '';

export function decodeComposeFiles(value: string | undefined): SourceText[] {
  const origin = 'the list of Compose files';
  return value ? checkShape(parseJson(Buffer.from(value), origin), schema, origin) : [];
}
