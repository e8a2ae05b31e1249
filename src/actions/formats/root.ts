import { errorMessage } from '../../base/errors.ts';
import { parseJson } from '../../base/json/read.ts';
import { isObject } from '../../base/json/value.ts';
import type { RawManifest } from '../../clients/oci/content.ts';
import { ContentMissing, verifyBytes } from '../../clients/oci/content-check.ts';
import { describeBytes } from '../../clients/oci/descriptor.ts';
import { MANIFEST_LIMIT, UnknownManifestType } from '../../clients/oci/manifest.ts';
import type { RegistryOptions, Repository } from '../../clients/registry/index.ts';
import { Session } from '../../clients/registry/session.ts';
import { formatReference, type Reference } from '../../compose/images/reference.ts';

/** Docker App v0.6's own kind of manifest. "vndr" is how it was spelt. */
const PAYLOAD_TYPE = 'application/vndr.docker.config';

/** The manifest that a reference names, even if it is of that kind, which is neither an image nor an index. */
export function resolveRoot(repository: Repository, reference: Reference, options: RegistryOptions) {
  const name = reference.digest ?? reference.tag ?? 'latest';
  return repository.resolve(name).catch(async (error: unknown) => {
    const old = mayBePayload(error) ? await resolvePayload(reference, name, options) : undefined;
    if (old) return old;
    throw error;
  });
}

function mayBePayload(error: unknown): boolean {
  if (error instanceof UnknownManifestType) return error.mediaType.includes(PAYLOAD_TYPE);
  // A registry may hide a manifest whose type was not asked for, or refuse it and name that type.
  return error instanceof ContentMissing || errorMessage(error).includes(PAYLOAD_TYPE);
}

async function resolvePayload(
  reference: Reference,
  name: string,
  options: RegistryOptions,
): Promise<RawManifest | undefined> {
  const { registry, repository, digest } = reference;
  const where = formatReference(reference);
  const answer = await new Session(registry, options).send({
    method: 'GET',
    to: `${repository}/manifests/${name}`,
    headers: { accept: PAYLOAD_TYPE },
    allow: 404,
    doing: `pull ${where}`,
    scopes: [`repository:${repository}:pull`],
    signal: options.signal,
  });
  const bytes = await answer.read(MANIFEST_LIMIT);
  const document = answer.ok && bytes && parseJson(bytes, where);
  if (!bytes || !isObject(document) || document.mediaType !== PAYLOAD_TYPE) return undefined;
  const descriptor = describeBytes(PAYLOAD_TYPE, bytes);
  verifyBytes(bytes, { ...descriptor, digest: digest ?? descriptor.digest }, where);
  return { descriptor, bytes };
}
