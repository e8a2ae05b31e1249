import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { unescape as decode } from 'node:querystring';
import { StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';

type Location = { readonly path: string } | { readonly url: URL } | { readonly remote: string };

/** What a relative path and `~` start from. */
export interface BaseFolders {
  readonly cwd: string;
  readonly home: string;
}

export const LIBRARY_FILE = 'library.yaml';

export const hasScheme = (address: string): boolean => /^(file:|[a-z][a-z\d+.-]+:\/\/)/i.test(address);

/** As `docker build` takes one: `URL[#REF[:FOLDER]]`. With `git+` before it, any URL is one. */
export const isGitAddress = (address: string): boolean =>
  /^(git\+(https?|ssh|file)|git|ssh):\/\/|^\w[\w.-]*@[\w.-]+:(?!\/\/)|^(https?|file):\/\/[^#?]*\.git\/?(#|$)/i.test(
    address,
  );

export const isRemoteFolder = (address: string): boolean => isGitAddress(address) || /^oci:\/\//i.test(address);

/** An address that can be committed. The user of an SSH address is no secret, and is needed. */
export const withoutLogin = (address: string): string =>
  address.replace(/^((?:git\+)?https?:\/\/)[^/]*@/i, '$1').replace(/^([a-z+]+:\/\/[^/:@]*):[^/]*@/i, '$1@');

/** A URL without its login and its query, either of which may be a secret. It need not be a valid one. */
export function withoutSecrets(address: string): string {
  if (
    /^file:/i.test(address) ||
    (isRemoteFolder(address) && withoutLogin(address) === address && !address.includes('?'))
  )
    return address;
  // Either a password holds a `?` or a query an `@`, and there is no telling which part is safe.
  if (/\?.*@/s.test(address)) return address.replace(/^([a-z]+:\/\/)?.*/is, '$1***');
  return address.replace(/^([a-z][a-z\d+.-]*:\/\/)?.*@/is, '$1***@').replace(/\?.*/s, '?***');
}

/** Where a repository's library is. A folder means the `library.yaml` in it. */
export function locate(address: string, { cwd, home }: BaseFolders): Location {
  if (isRemoteFolder(address)) return { remote: address };
  if (/^https?:\/\//i.test(address) && URL.canParse(address)) return { url: new URL(address) };
  if (hasScheme(address) && !/^file:/i.test(address)) {
    throw new StowageError(
      `"${withoutSecrets(address)}" is not a valid file://, http://, https://, git or oci:// URL`,
      {
        code: 'invalid-value',
      },
    );
  }
  const readings = [address, decode(address)]
    .flatMap((each) => pathsMeantBy(each, home))
    .map((each) => resolve(cwd, each));
  const path = readings.find(existsSync) ?? readings[0] ?? address;
  return { path: statIfPresent(path)?.isDirectory() ? join(path, LIBRARY_FILE) : path };
}

/** Docker's manuals write `file:///path`, `file://c:/path` and `file://path`. The last may start at the root or here. */
export function pathsMeantBy(address: string, home: string): string[] {
  const path = address.replace(/^file:(\/\/(localhost(?=\/))?)?/i, '').replace(/^\/(?=[a-z]:[\\/])/i, '');
  if (path.startsWith('~/')) return [join(home, path.slice(2))];
  return /^([a-z]:)?[\\/]|^\.\.?[\\/]/i.test(path) || !hasScheme(address) ? [path] : [`/${path}`, path];
}
