import { StowageError } from '../../base/errors.ts';
import { tryParseReference } from '../../compose/images/reference.ts';
import { PACKAGE_EXTENSION } from '../../package/locate.ts';

export const COMPOSE_FILE = 'docker-compose.yaml';
export const PRODUCTION_FILE = 'docker-compose.production.yaml';
export const RECORD_FILE = '.docker-template.yaml';

const RESERVED = ['readme.md', COMPOSE_FILE, PRODUCTION_FILE, RECORD_FILE, '.git', '.env'];
const MAX_NAME_BYTES = 100;

/** What is wrong with a service's name, which is also its folder's, or nothing. */
export function checkServiceName(name: string, taken: readonly string[] = []): string | undefined {
  // Some file systems ignore case, and some a dot or a space at the end.
  const key = name.toLowerCase();
  if (name === '' || /[\p{Cc}/\\:]|^ |[ .]$/u.test(name)) return 'cannot be the name of a folder';
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return `is longer than ${MAX_NAME_BYTES} bytes`;
  if (RESERVED.includes(key) || key.endsWith(PACKAGE_EXTENSION)) return "is kept for one of the project's own files";
  return taken.some((other) => other.toLowerCase() === key) ? 'is used twice' : undefined;
}

export function checkServiceNames(names: readonly string[]): void {
  for (const [index, name] of names.entries()) {
    const fault = checkServiceName(name, names.slice(0, index));
    const hint = 'Give the service another name, as in NAME=SERVICE.';
    if (fault)
      throw new StowageError(`the service name ${JSON.stringify(name)} ${fault}`, { code: 'invalid-value', hint });
  }
}

/** What comes before the names of a project's images, such as `registry.example.com/team`. It may be empty. */
export function imageNamespace({ server, org }: { readonly server?: string; readonly org?: string }): string {
  const host = server?.replace(/^https?:\/\/|\/+$/g, '');
  if (host && !/^localhost(\/|$)|^[^/]*[.:]/.test(host)) {
    throw new StowageError(`Docker would take the server ${JSON.stringify(host)} for an account on Docker Hub`, {
      code: 'invalid-value',
      hint: "Give the registry's full name or its port. For an account, use --org.",
    });
  }
  const namespace = [host, org].filter(Boolean).join('/');
  if (namespace === '' || tryParseReference(`${namespace}/image`)) return namespace;
  throw new StowageError(`an image's name cannot start with ${JSON.stringify(namespace)}`, {
    code: 'invalid-value',
    hint: 'Give --server as HOST[:PORT], and --org in lower case.',
  });
}
