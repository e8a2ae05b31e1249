// How dependencies lie in an archive: each is a further root, with its path from the application as an annotation.
import { StowageError } from '../../../base/errors.ts';
import type { Descriptor } from '../../../clients/oci/descriptor.ts';
import { named, REF_NAME } from '../../../clients/oci/layout/names.ts';
import type { Layout } from '../../../clients/oci/layout/reader.ts';
import { dependenciesOf } from '../../../cnab/bundle/dependencies/check.ts';
import { mayHaveDependencies } from '../../../cnab/bundle/extensions.ts';
import { formatReference, parseReference, type Reference } from '../../../compose/images/reference.ts';
import { type ReadBundle, readBundle } from '../../formats/read.ts';
import { versionTag } from '../names.ts';
import { companionTag } from './choose.ts';
import type { ResolvedDependency } from './resolve.ts';

const PATH = 'io.stowage.dependency';

export const isDependencyRoot = ({ annotations }: Descriptor): boolean => annotations?.[PATH] !== undefined;

/** It is named as its parent knows it, even if it was fetched from elsewhere. */
export function dependencyRoot(index: Descriptor, { path, dependency, source }: ResolvedDependency): Descriptor {
  const [declared, fetched] = [parseReference(dependency.bundle), parseReference(source.reference)];
  const isOwnName = declared.registry === fetched.registry && declared.repository === fetched.repository;
  const tag = declared.tag ?? (isOwnName && !fetched.tag?.startsWith('dependency-') ? fetched.tag : undefined);
  const reference = declared.digest ? declared : { ...declared, tag: tag ?? versionTag(source.bundle.version) };
  const root = named(index, formatReference(reference));
  return { ...root, annotations: { ...root.annotations, [PATH]: path } };
}

export interface ArchivedBundle {
  readonly root: Descriptor;
  readonly read: ReadBundle;
  /** The name under which it is loaded. */
  readonly reference: Reference;
}

/** The dependencies that an archive has for a bundle, at any depth. With `destination` they go to that repository. */
export async function archivedDependencies(
  layout: Layout,
  parent: Omit<ArchivedBundle, 'reference'>,
  destination: Reference | undefined,
  above?: string,
): Promise<ArchivedBundle[]> {
  const all: ArchivedBundle[] = [];
  if (!mayHaveDependencies(parent.read.bundle) || !layout.roots.some(isDependencyRoot)) return all;
  for (const { name, bundle } of dependenciesOf(parent.read.bundle)) {
    const path = above ? `${above}#${name}` : name;
    const root = layout.roots.find(({ annotations }) => annotations?.[PATH] === path);
    const declared = parseReference(bundle);
    if (!root || (declared.digest && declared.digest !== root.digest)) {
      const hint = 'Save the application again.';
      throw new StowageError(`the archive lacks the dependency "${path}"`, { place: { file: layout.name }, hint });
    }
    // The archive may choose a version, but never a repository other than the one that the bundle names.
    const tag = declared.tag ?? parseReference(root.annotations?.[REF_NAME] ?? bundle).tag;
    const reference = destination
      ? { ...destination, tag: companionTag(parent.root.digest, name) }
      : { ...declared, tag };
    const found = { root, read: await readBundle(layout.source, root.digest, layout.name), reference };
    all.push(...(await archivedDependencies(layout, found, destination, path)), found);
  }
  return all;
}
