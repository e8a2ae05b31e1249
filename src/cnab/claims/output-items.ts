import { unescape as unescapeName } from 'node:querystring';
import { sha256 } from '../../base/digest.ts';
import type { Backend } from './backend.ts';

/*
 * An output's key is `RESULT-NAME`, as in cnab-go. A bundle may choose a name that no file can have. Its key is then
 * `RESULT_DIGEST`, and the name is the item's first line.
 */

const isPlain = (name: string) => /^[^/\\\p{Cc}\p{Cs}]+$/u.test(name) && Buffer.byteLength(name) <= 228;
const encodeName = (name: string) => `${encodeURIComponent(Buffer.from(name).toString())}\n`;

export const outputKey = (resultId: string, name: string): string =>
  isPlain(name) ? `${resultId}-${name}` : `${resultId}_${sha256(name)}`;

export async function listOutputNames(backend: Backend, resultId: string): Promise<string[]> {
  const nameOf = async (key: string) => {
    if (key.startsWith(`${resultId}-`)) return [key.slice(resultId.length + 1)];
    const item = key.startsWith(`${resultId}_`) ? await backend.read('outputs', resultId, key) : undefined;
    const name = item && unescapeName(item.toString('utf8', 0, item.indexOf('\n')));
    return name !== undefined && outputKey(resultId, name) === key ? [name] : [];
  };
  return (await Promise.all((await backend.list('outputs', resultId)).map(nameOf))).flat().sort();
}

export async function readOutputItem(backend: Backend, resultId: string, name: string): Promise<Buffer | undefined> {
  const item = await backend.read('outputs', resultId, outputKey(resultId, name));
  return isPlain(name) ? item : item?.subarray(encodeName(name).length);
}

export function writeOutputItem(backend: Backend, resultId: string, name: string, value: Uint8Array): Promise<void> {
  const item = isPlain(name) ? value : Buffer.concat([Buffer.from(encodeName(name)), value]);
  return backend.write('outputs', resultId, outputKey(resultId, name), item);
}
