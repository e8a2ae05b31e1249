import { posix } from 'node:path';
import { Budget, type Spender } from '../budget.ts';
import type { Mount, Project, Service } from '../model.ts';
import { isRelativePath, packagePath } from '../paths.ts';
import { spenderAt } from '../references.ts';

/** No node has the package's files, so these travel as configs. */
export const isPackageMount = ({ type, source = '' }: Mount) => type === 'bind' && isRelativePath(source);

interface Reader {
  readFile(path: string): Buffer | undefined;
}

/** Each translation has a reader of its own, so this counts what one translation takes from the package. */
const budgets = new WeakMap<Reader, Budget>();

function payFor(reader: Reader, data: Buffer, by: Spender): void {
  const budget = budgets.get(reader) ?? new Budget();
  budgets.set(reader, budget);
  budget.spend('packageFiles', 1, by);
  // One file that is too large for a target gets that target's own error.
  budget.spend('packageBytes', Math.min(data.length, LARGEST_FILE), by);
}

const LARGEST_FILE = 2 * 2 ** 20;

/** The content of a file that the Compose file names, if it is in the package. */
export function attachment(reader: Reader, file: string | undefined, by?: Spender): Buffer | undefined {
  const path = file && packagePath(file);
  const data = path ? reader.readFile(path) : undefined;
  if (path && data) payFor(reader, data, by ?? { subject: 'another use of this file', place: { file: path } });
  return data;
}

export interface MountedFile {
  /** As a Compose file would spell it. */
  readonly source: string;
  readonly target: string;
  readonly data: Buffer;
}

/** Each file is an object in the cluster, and a mount in every container. */
export const MOST_FILES = 100;

/** These only keep an empty folder in a repository. */
export const PLACEHOLDER = /(^|\/)\.(gitkeep|keep|gitignore)$/;

/** What a relative bind mount stands for: a file of the package, or each file of a folder. Else what is wrong with its source. */
export function mountedFiles(
  { project, service }: { readonly project: Project; readonly service: Service },
  reader: Reader,
  mount: Mount,
): MountedFile[] | string {
  const { source = '', target } = mount;
  const by = {
    get subject() {
      return spenderOf(project, service, mount).subject;
    },
    get place() {
      return spenderOf(project, service, mount).place;
    },
  };
  const data = attachment(reader, source, by);
  if (data) return [{ source, target, data }];
  const folder = packagePath(source)
    ?.normalize()
    .replace(/\/?$/, '/')
    .replace(/^\.\/$/, '');
  const inside = (folder !== undefined && project.package && filesByFolder(project.package.files).get(folder)) || [];
  if (inside.length === 0) return `is not a file in the package, nor a folder with files in it`;
  if (inside.length > MOST_FILES) return `has ${inside.length} files, and the limit is ${MOST_FILES}`;

  // As with a real folder, what is mounted further down covers what it has there.
  const targets = targetsOf(service);
  const isCovered = (path: string) =>
    foldersOf(asFolder(path)).some((other) => other.length > asFolder(target).length && targets.has(other));
  return inside.flatMap((path) => {
    const file = { source: `./${path}`, target: posix.join(target, path.slice(folder?.length)) };
    const content = isCovered(file.target) ? undefined : attachment(reader, file.source, by);
    return content ? { ...file, data: content } : [];
  });
}

function spenderOf(project: Project, service: Service, mount: Mount): Spender {
  const [key = ''] = [...project.services].find(([, each]) => each === service) ?? [];
  return spenderAt(project, ['services', key, 'volumes', service.volumes?.indexOf(mount) ?? 0]);
}

const asFolder = (path: string) => posix.join(path, '/');

/** `a/` and `a/b/` for `a/b/c`. */
const foldersOf = (path: string) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1));

/** Every mount asks, and working it out for each would take quadratic time. */
function remembered<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (key) => {
    const result = results.get(key) ?? compute(key);
    results.set(key, result);
    return result;
  };
}

const targetsOf = remembered(
  ({ volumes = [], configs = [], secrets = [] }: Service) =>
    new Set([...volumes, ...configs, ...secrets].map(({ target = '' }) => asFolder(target))),
);

const filesByFolder = remembered((files: readonly string[]) => {
  const folders = new Map<string, string[]>();
  for (const path of files.map((each) => each.normalize()).filter((each) => !PLACEHOLDER.test(each))) {
    for (const folder of ['', ...foldersOf(path)]) {
      const inside = folders.get(folder) ?? [];
      folders.set(folder, inside);
      inside.push(path);
    }
  }
  return folders;
});

export const MOUNT_HINT =
  'Put the files in the package or the image, or mount a named volume or an absolute path that the nodes have.';

/** A mounted entry point must be able to run. Its first bytes tell, even in a package that was made on Windows. */
export function mountedMode(content: Buffer): number {
  const start = content.toString('latin1', 0, 4);
  return start.startsWith('#!') || start === '\x7fELF' ? 0o555 : 0o444;
}
