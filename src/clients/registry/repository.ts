import type { Readable } from 'node:stream';
import { StowageError } from '../../base/errors.ts';
import { formatReference } from '../../compose/images/reference.ts';
import type {
  Attachment,
  ContentSource,
  ContentTarget,
  OnDamaged,
  OpenBlob,
  Origin,
  PutOptions,
  RawManifest,
} from '../oci/content.ts';
import { ContentMissing, verifyBytes } from '../oci/content-check.ts';
import {
  type Descriptor,
  describeBytes,
  IMAGE_TYPES,
  INDEX_TYPES,
  isDigest,
  isManifestType,
  MEDIA_TYPES,
} from '../oci/descriptor.ts';
import { MANIFEST_LIMIT, manifestTooLarge, manifestTypeOf } from '../oci/manifest.ts';
import type { Answer } from './answer.ts';
import { attachIn, attachmentsIn } from './attachments.ts';
import { download } from './download.ts';
import { listReferrers } from './referrers.ts';
import { TransientError, withRetries } from './retry.ts';
import type { Session } from './session.ts';
import { listTags } from './tags.ts';
import { confirmStored, type Send, upload } from './upload.ts';

const ACCEPT = { accept: [...INDEX_TYPES, ...IMAGE_TYPES].join(', ') };

/** One repository in a registry, to copy from or to. */
export class Repository implements ContentSource, ContentTarget {
  readonly origin: Origin;
  /** As people write it. */
  readonly name: string;
  readonly #session: Session;

  constructor(session: Session, origin: Origin) {
    this.origin = origin;
    this.name = formatReference(origin);
    this.#session = session;
  }

  async resolve(tagOrDigest: string, signal?: AbortSignal): Promise<RawManifest> {
    const to = this.#path('manifests', tagOrDigest);
    const isPinned = isDigest(tagOrDigest);
    const where = `${this.name}${isPinned ? '@' : ':'}${tagOrDigest}`;
    const { send, options } = this.#begin('pull', `pull ${where}`, signal);
    return withRetries(async () => {
      const answer = await send({ method: 'GET', to, headers: ACCEPT, allow: 404 });
      if (!answer.ok)
        throw await missing(
          answer,
          `${where} is not in the registry`,
          `Check the name and the ${isPinned ? 'digest' : 'tag'}.`,
        );
      const bytes = await answer.read(MANIFEST_LIMIT);
      if (!bytes) throw manifestTooLarge(where);
      const descriptor = describeBytes(manifestTypeOf(bytes, where), bytes);
      const stated = isPinned ? tagOrDigest : answer.header('docker-content-digest');
      const digest = stated && isDigest(stated) ? stated : descriptor.digest;
      verifyBytes(bytes, { digest, size: bytes.length }, this.name);
      return { descriptor: { ...descriptor, digest }, bytes };
    }, options);
  }

  /** What a tag names, without a download. Nothing if the registry does not say, in which case `resolve` tells why. */
  async digestOf(tag: string, signal?: AbortSignal): Promise<string | undefined> {
    const to = this.#path('manifests', tag);
    const { send } = this.#begin('pull', `pull ${this.name}:${tag}`, signal);
    const answer = await send({ method: 'HEAD', to, headers: ACCEPT }).catch((error: unknown) =>
      error instanceof StowageError || error instanceof TransientError ? undefined : Promise.reject(error),
    );
    await answer?.discard();
    const digest = answer?.header('docker-content-digest');
    return digest && isDigest(digest) ? digest : undefined;
  }

  async openBlob(blob: Descriptor, signal?: AbortSignal): Promise<Readable> {
    const to = this.#path('blobs', blob.digest);
    const { send, options } = this.#begin('pull', `pull ${blob.digest} from ${this.name}`, signal);
    const ask = async (offset: number) => {
      const answer = await send({
        method: 'GET',
        to,
        headers: offset > 0 ? { range: `bytes=${offset}-` } : {},
        allow: 404,
      });
      if (!answer.ok) throw await missing(answer, `${this.name} has no blob ${blob.digest}`, 'Push its image again.');
      return answer;
    };
    return download(ask, blob, this.name, options);
  }

  async has(descriptor: Descriptor, signal?: AbortSignal): Promise<boolean> {
    const { send, options } = this.#begin('pull,push', `push to ${this.name}`, signal);
    return withRetries(() => this.#exists(send, descriptor), options);
  }

  async putBlob(blob: Descriptor, open: OpenBlob, { mountFrom, signal }: PutOptions = {}) {
    const { send, options } = this.#begin('pull,push', `push to ${this.name}`, signal);
    return withRetries<'copied' | 'mounted'>(async (failures) => {
      // It may have arrived, and only the answer been lost.
      if (failures > 0 && (await this.#exists(send, blob))) return 'copied';
      return upload(send, blob, open, this.origin, mountFrom);
    }, options);
  }

  async putManifest({ descriptor, bytes }: RawManifest, tag?: string, signal?: AbortSignal): Promise<void> {
    const to = this.#path('manifests', tag ?? descriptor.digest);
    if (bytes.length > MANIFEST_LIMIT) throw manifestTooLarge(descriptor.digest);
    verifyBytes(bytes, descriptor, 'its source');
    const { send, options } = this.#begin('pull,push', `push to ${this.name}`, signal);
    const headers = { 'content-type': descriptor.mediaType, 'content-length': bytes.length };
    await withRetries(
      async () => confirmStored(await send({ method: 'PUT', to, headers, body: bytes }), descriptor),
      options,
    );
  }

  attachedTo(digest: string, onDamaged?: OnDamaged): Promise<Attachment[]> {
    return attachmentsIn(this, digest, onDamaged);
  }

  attach(attachment: Attachment): Promise<void> {
    return attachIn(this, attachment);
  }

  async tags(): Promise<string[]> {
    const { send, options } = this.#begin('pull', `list the tags of ${this.name}`);
    return listTags(send, this.origin.repository, options);
  }

  async hasTag(tag: string): Promise<boolean> {
    const { send, options } = this.#begin('pull', `pull ${this.name}:${tag}`);
    return withRetries(() => this.#exists(send, { mediaType: MEDIA_TYPES.ociManifest, digest: tag }), options);
  }

  /** Nothing if the registry has no referrers API. */
  async referrers(digest: string): Promise<readonly Descriptor[] | undefined> {
    const { send, options } = this.#begin('pull', `list the referrers of ${this.name}@${digest}`);
    return listReferrers(send, this.#path('referrers', digest), options);
  }

  async #exists(send: Send, { mediaType, digest }: Pick<Descriptor, 'mediaType' | 'digest'>): Promise<boolean> {
    const isManifest = isManifestType(mediaType);
    const to = this.#path(isManifest ? 'manifests' : 'blobs', digest);
    const answer = await send({ method: 'HEAD', to, headers: isManifest ? ACCEPT : {}, allow: 404 });
    await answer.discard();
    return answer.ok;
  }

  #begin(actions: string, doing: string, signal?: AbortSignal) {
    const options = this.#session.optionsWith(signal);
    const scope = `repository:${this.origin.repository}:${actions}`;
    const send: Send = (call, extraScope) =>
      this.#session.send({
        ...call,
        doing,
        scopes: extraScope ? [scope, extraScope] : [scope],
        signal: options.signal,
      });
    return { send, options };
  }

  #path(kind: 'manifests' | 'blobs' | 'referrers', name: string): string {
    if (isDigest(name) || (kind === 'manifests' && /^\w[\w.-]{0,127}$/.test(name))) {
      return `${this.origin.repository}/${kind}/${name}`;
    }
    throw new StowageError(`${JSON.stringify(name)} is neither a valid tag nor a sha256 or sha512 digest`, {
      code: 'invalid-value',
    });
  }
}

async function missing(answer: Answer, message: string, hint: string): Promise<ContentMissing> {
  await answer.discard();
  return new ContentMissing(message, { hint });
}
