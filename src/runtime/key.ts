import { join } from 'node:path';
import type { KeySource } from '../claims/cipher.ts';
import { keyFromFile, keyFromText } from '../claims/key.ts';

const KEY_VARIABLE = 'STOWAGE_CLAIMS_KEY';

/** The key lies outside the contexts' folders, so that a copy of the records does not carry it along. */
export function usualKey(configFolder: string): KeySource {
  const given = process.env[KEY_VARIABLE];
  return given ? keyFromText(given, KEY_VARIABLE) : keyFromFile(join(configFolder, 'app', 'claims.key'));
}
