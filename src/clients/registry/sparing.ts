import { StowageError } from '../../base/errors.ts';
import type { ContentSource, RawManifest } from '../oci/content.ts';
import { isDigest } from '../oci/descriptor.ts';
import type { Repository } from './repository.ts';

/**
 * A repository as a source that downloads no manifest twice, and none that the destination has from an earlier push.
 * Docker Hub counts each such download against a limit, but not the question of what a tag names.
 */
export function sparingSource(repository: Repository, destination?: ContentSource): ContentSource {
  const manifests = new Map<string, RawManifest>();

  async function find(tagOrDigest: string, signal?: AbortSignal): Promise<RawManifest> {
    const digest = isDigest(tagOrDigest)
      ? tagOrDigest
      : destination && (await repository.digestOf(tagOrDigest, signal));
    const known = digest && (manifests.get(digest) ?? (await destination?.resolve(digest, signal).catch(ifRefused)));
    return known || repository.resolve(tagOrDigest, signal);
  }

  return {
    origin: repository.origin,
    openBlob: (blob, signal) => repository.openBlob(blob, signal),
    attachedTo: (digest, onDamaged) => repository.attachedTo(digest, onDamaged),
    async resolve(tagOrDigest, signal) {
      const manifest = await find(tagOrDigest, signal);
      manifests.set(manifest.descriptor.digest, manifest);
      return manifest;
    },
  };
}

/** Registries differ in how they refuse a repository that is yet to be. A real fault shows when the push writes. */
function ifRefused(error: unknown): undefined {
  if (error instanceof StowageError) return undefined;
  throw error;
}
