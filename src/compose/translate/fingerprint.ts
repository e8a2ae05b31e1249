import { createHmac } from 'node:crypto';

/**
 * `SALT.DIGEST`: tells whether a value has changed. Only the digest may be printed or put in a name, since without
 * the salt it allows no guess at the value.
 */
export function fingerprint(value: string, salt: string): string {
  return `${salt}.${createHmac('sha256', salt).update(value).digest('hex')}`;
}

export const saltOf = (print: string | undefined) => print?.split('.')[0];

export const digestOf = (print: string) => print.slice(print.indexOf('.') + 1);
