import { slug } from '../../base/text/slug.ts';
import { type Bytes, fromBytes } from '../../templating/gotemplate/bytes.ts';
import { fragmentPaths, type Output } from './compose/fragment-names.ts';
import { composeFilesOf } from './compose/root.ts';
import { README_FILE, readmeOf } from './readme.ts';
import { type Entry, entryOf, type Tree } from './tree.ts';

export interface ServiceOutput extends Output {
  readonly serviceId: string;
  /** Stowage 0.1 left them in the service's folder. */
  readonly keepsFragments?: boolean;
}

export interface ProjectIdentity {
  readonly name: string;
  /** What comes before the names of its images. It may be empty. */
  readonly namespace: string;
  readonly hasReadme?: boolean;
}

/** The project that the services' outputs come to. */
export interface Assembly {
  /** The text of each root Compose file, by its name. */
  readonly roots: ReadonlyMap<string, string>;
  /** All others. */
  readonly files: Tree;
}

export function assemble({ name, namespace, hasReadme }: ProjectIdentity, outputs: readonly ServiceOutput[]): Assembly {
  const roots = composeFilesOf(outputs, namespace ? `${namespace}/${slug(name)}` : slug(name));
  // One that the root still names, as `extends` may, is not dead.
  const isDead = (path: Bytes) => ![...roots.values()].some((text) => text.includes(fromBytes(path)));
  const files = new Map<Bytes, Entry>(outputs.flatMap((output) => [...output.files]));
  for (const output of outputs.filter(({ keepsFragments }) => !keepsFragments)) {
    for (const path of fragmentPaths(output).filter(isDead)) files.delete(path);
  }
  if (hasReadme && outputs.length > 0) files.set(README_FILE, entryOf(readmeOf(name, outputs)));
  return { roots, files };
}
