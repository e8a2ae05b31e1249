import { randomBytes } from 'node:crypto';
import { link, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode, StowageError, systemReason } from '../../base/errors.ts';
import { temporarySibling, writeFileAtomic } from '../../base/files/atomic.ts';
import { makePrivateFolder } from '../../base/files/folders.ts';
import { readIfPresent, readRequired } from '../../base/files/read.ts';
import type { KeySource } from './cipher.ts';
import { KeyError } from './errors.ts';

/** A key given as 32 bytes in base64 or hexadecimal. */
export function keyFromText(text: string, origin = 'the key'): KeySource {
  return { origin, find: () => parseKey(text, origin), obtain: async () => parseKey(text, origin) };
}

/** A key in a file, which is made when the first secret is stored. */
export function keyFromFile(file: string): KeySource {
  const find = () => {
    const bytes = readIfPresent(file);
    return bytes && parseKey(bytes.toString(), file);
  };
  const create = async () => {
    await createOnce(file, `${randomBytes(32).toString('base64')}\n`);
    return parseKey(readRequired(file).toString(), file);
  };
  return { origin: file, find, obtain: async () => find() ?? create() };
}

function parseKey(text: string, origin: string): Buffer {
  const key = text.trim();
  if (/^[\da-f]{64}$/i.test(key)) return Buffer.from(key, 'hex');
  if (/^[\w+/-]{43}=?$/.test(key)) return Buffer.from(key, 'base64');
  throw new KeyError(`${origin} must hold 32 bytes in base64 or hexadecimal`, {
    hint: '"openssl rand -base64 32" prints such a key.',
  });
}

/** A link appears whole and replaces nothing, so processes that race all end up with the winner's key. */
async function createOnce(file: string, text: string): Promise<void> {
  const temporary = temporarySibling(file);
  await makePrivateFolder(dirname(file));
  await writeFileAtomic(temporary, text, { mode: 0o600 });
  try {
    await link(temporary, file);
  } catch (cause) {
    if (errorCode(cause) !== 'EEXIST')
      throw new StowageError(`cannot write ${file}: ${systemReason(cause)}`, { cause });
  } finally {
    await rm(temporary, { force: true });
  }
}
