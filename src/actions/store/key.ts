import { join } from 'node:path';
import { StowageError, type Warn } from '../../base/errors.ts';
import type { KeySource } from '../../cnab/claims/cipher.ts';
import { keyFromFile, keyFromText } from '../../cnab/claims/key.ts';
import type { Environment } from '../environment.ts';

const KEY_VARIABLE = 'STOWAGE_CLAIMS_KEY';

/** The key lies outside the contexts' folders, so that a copy of the records does not carry it along. */
export function usualKey({ env, configFolder }: Environment): KeySource {
  const given = env[KEY_VARIABLE];
  return given ? keyFromText(given, KEY_VARIABLE) : keyFromFile(join(configFolder, 'app', 'claims.key'));
}

/** The same key, for records that other machines read. It never goes to the cluster, so people must pass it on. */
export function sharedKey(environment: Environment, warn: Warn): KeySource {
  const key = usualKey(environment);
  return {
    ...key,
    advice: `Run "docker-app store key" on the machine that stored it, and set ${KEY_VARIABLE} here to what that prints.`,
    obtain() {
      if (!key.find()) {
        warn({
          message: `sensitive values are encrypted with a new key, ${key.origin}, which no other machine has`,
          hint: `Give your team what "docker-app store key" prints, to set as ${KEY_VARIABLE}.`,
        });
      }
      return key.obtain();
    },
  };
}

export function exportKey(environment: Environment): string {
  const source = usualKey(environment);
  const key = source.find();
  if (key) return Buffer.from(key).toString('base64');
  throw new StowageError(`this machine has no key: ${source.origin} is missing`, {
    code: 'not-found',
    hint: 'One is made when the first sensitive value is stored.',
  });
}
