import { posix } from 'node:path';
import { sha256 } from '../../../base/digest.ts';
import type { Mount } from '../../model.ts';
import { isPackageMount } from '../package-files.ts';

/** Whether a bind's source is on the machine of the project's user, and so on no node. */
export const isProjectBind = (mount: Mount): boolean =>
  isPackageMount(mount) || (mount.type === 'bind' && Boolean(mount.source?.startsWith('~')));

/** One spelling for each source: `data/db`, `../data`, `~/data` or `.`. */
export function plainSource(source: string): string {
  const [home = ''] = /^~[^/\\]*/.exec(source) ?? [];
  const rest = posix.normalize(`./${source.slice(home.length).replaceAll('\\', '/')}`).replace(/\/$/, '');
  return (home && rest === '.' ? home : home ? `${home}/${rest}` : rest).normalize();
}

/**
 * The outermost folder of a source, such as `data` for `data/db`. It gets the volume, so a path has the same place
 * whichever other mounts there are, and nested paths share their files.
 */
export const topFolder = (source: string): string => /^(?:~[^/]*\/)?(?:\.\.\/)*[^/]*/.exec(source)?.[0] ?? source;

/** Two folders never get the same key, also where a target folds case or punctuation. */
export function volumeKey(top: string): string {
  if (/^[a-z0-9]+(-[a-z0-9]+)*$/.test(top)) return `folder-${top}`;
  const words = top.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  return ['folder', ...words, sha256(top).slice(0, 6)].join('-');
}

const FILE_NAME =
  /\.(conf|cnf|cfg|ini|env|properties|toml|ya?ml|json|xml|hcl|sql|sh|py|php|rb|txt|html|pem|crt|key|sock|sqlite3?|log)$|\/((Caddy|Core|Docker|Make|Proc)file|id_(rsa|ecdsa|ed25519)|\.(htpasswd|netrc|gitconfig|npmrc))$/;

/** Whether a path's name says that it is no folder. */
export const isFileName = (path: string): boolean => FILE_NAME.test(`/${path}`);

export const isDatabaseName = (path: string): boolean => /\.(db3?|sqlite3?|rdb|aof|bolt|ldb)(-\w+)?$/i.test(path);

/** The top-level key under which `init` lists the sources that a service needs, and that it could not pack. */
export const NOT_PACKED = 'x-not-packed';
