import { StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import type { Descriptor } from '../../clients/oci/descriptor.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { bundleStoreIn } from '../../cnab/bundle/store.ts';
import { formatReference, parseReference, type Reference, tryParseReference } from '../../compose/images/reference.ts';
import { PACKAGE_EXTENSION } from '../../package/locate.ts';
import type { Metadata } from '../../package/metadata.ts';
import type { Environment } from '../environment.ts';

export interface PushReferenceOptions {
  /** A whole reference, or a bare tag. */
  readonly tag?: string;
  readonly namespace?: string;
  readonly repo?: string;
}

type About = Pick<Metadata, 'name' | 'version' | 'namespace'>;

/** Where to push: `<namespace>/<name>.dockerapp:<version>` or the source's own reference, as far as no option says. */
export function pushReference(about: About, own: string | undefined, options: PushReferenceOptions): Reference {
  // A tag cannot hold the "+" of a version's build part.
  const version = about.version.replaceAll('+', '_');
  const { tag, namespace, repo } = options;
  if (tag !== undefined && /[/:@]/.test(tag)) {
    if (namespace !== undefined || repo !== undefined) {
      throw new StowageError('--tag is a whole reference, so --namespace and --repo have nothing to add', {
        code: 'invalid-value',
        hint: 'Leave them out, or give a bare tag.',
      });
    }
    const reference = parseReference(tag);
    if (reference.digest)
      throw new StowageError(`cannot push to "${tag}": a digest comes from the content`, { code: 'invalid-value' });
    return reference.tag ? reference : tagged(reference, version);
  }
  if (own?.includes('/') && namespace === undefined && repo === undefined) {
    const reference = parseReference(own);
    return tagged(reference, tag ?? reference.tag ?? (reference.digest ? version : 'latest'));
  }
  const prefix = (namespace ?? about.namespace ?? '').replace(/\/+$/, '');
  const name = [prefix, repo ?? about.name.toLowerCase() + PACKAGE_EXTENSION].filter(Boolean).join('/');
  if (!name.includes('/')) {
    throw new StowageError(`nothing says where to push "${about.name}"`, {
      code: 'invalid-value',
      hint: 'Give --tag REGISTRY/NAME:TAG or --namespace, or set "namespace" in the metadata.',
    });
  }
  const reference = parseReference(name);
  if (reference.tag || reference.digest)
    throw new StowageError(`"${name}" is more than a repository's name`, { code: 'invalid-value' });
  return tagged(reference, tag ?? version);
}

/** For a verb that takes nothing but a reference. A bare word would be looked for on Docker Hub. */
export function registryReference({ configFolder, locate }: Environment, argument: string): Reference {
  const reference = statIfPresent(locate(argument)) ? undefined : tryParseReference(argument);
  if (reference && (argument.includes('/') || bundleStoreIn(configFolder).read(reference))) return reference;
  throw new StowageError(`"${argument}" is not the reference of a pushed bundle`, {
    code: 'invalid-value',
    hint: 'Only what is pushed has a signature. Give REGISTRY/NAME:TAG.',
  });
}

function tagged({ registry, repository }: Reference, tag: string): Reference {
  if (/^\w[\w.-]{0,127}$/.test(tag)) return { registry, repository, tag };
  throw new StowageError(`"${tag}" cannot be a tag`, {
    code: 'invalid-value',
    hint: 'Give a --tag of letters, digits, ".", "_" and "-".',
  });
}

/**
 * What an archived bundle is called: by the reference that it came with, or else `<name>:<version>`.
 * A digest counts only if it is the bundle's own, since the bundle store trusts a digest.
 */
export function archiveName({ name, version }: Bundle, { digest }: Descriptor, given: string | undefined): string {
  const reference = tryParseReference(given ?? '');
  if (reference && (!reference.digest || reference.digest === digest)) return formatReference(reference);
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? ['bundle'];
  const repository =
    /^[^/:@]+$/.test(name) && tryParseReference(name.toLowerCase()) ? name.toLowerCase() : words.join('-');
  return `${repository}:${versionTag(version)}`;
}

/** A tag cannot hold the "+" of a version's build part. */
export const versionTag = (version: string): string => version.replace(/^\W|[^\w.-]/g, '_').slice(0, 128) || 'latest';
