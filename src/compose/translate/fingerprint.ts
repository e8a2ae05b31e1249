import { createHmac } from 'node:crypto';

/**
 * `SALT.DIGEST`: tells whether a value has changed. Only the digest may be printed or put in a name, since without
 * the salt it allows no guess at the value.
 */
export function fingerprint(value: string, salt: string): string {
  return `${salt}.${createHmac('sha256', salt).update(value).digest('hex')}`;
}

export const saltOf = (fingerprinted: string | undefined) => fingerprinted?.split('.')[0];

export const digestPart = (fingerprinted: string) => fingerprinted.slice(fingerprinted.indexOf('.') + 1);
