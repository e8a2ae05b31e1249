import type { Readable } from 'node:stream';
import type { Descriptor } from './descriptor.ts';

/** A manifest or an index as it is stored. Its digest is of these very bytes, so they are never written anew. */
export interface RawManifest {
  readonly descriptor: Descriptor;
  readonly bytes: Buffer;
}

/** Where in a registry a blob already is, so that the same registry can link it instead of receiving it. */
export interface Origin {
  readonly registry: string;
  readonly repository: string;
}

/** A signature, an SBOM or the like, which is about a manifest and no part of it. */
export interface Attachment {
  /** The digest of that manifest. */
  readonly subject: string;
  readonly manifest: RawManifest;
  /** The tag that cosign keeps it under. Without one it is a referrer. */
  readonly tag?: string;
}

/** Told of an attachment that cannot be read. Unless it throws, that one is passed over. */
export type OnDamaged = (error: unknown) => undefined;

export interface ContentSource {
  readonly origin?: Origin;
  /** The manifest under a tag or a digest, checked against the digest. Throws `ContentMissing` if there is none. */
  resolve(tagOrDigest: string, signal?: AbortSignal): Promise<RawManifest>;
  /** The stream fails, before its last bytes, unless it has the descriptor's size and digest: see `verified`. */
  openBlob(descriptor: Descriptor, signal?: AbortSignal): Promise<Readable>;
  /** An engine keeps no attachments. */
  attachedTo?(digest: string, onDamaged?: OnDamaged): Promise<Attachment[]>;
}

/** Gives a blob from its first byte, once for each attempt. */
export type OpenBlob = () => Promise<Readable>;

export interface PutOptions {
  readonly mountFrom?: Origin;
  readonly signal?: AbortSignal;
}

export interface ContentTarget {
  /** For a blob or a manifest, as the descriptor's media type says. */
  has(descriptor: Descriptor, signal?: AbortSignal): Promise<boolean>;
  putBlob(descriptor: Descriptor, open: OpenBlob, options?: PutOptions): Promise<'copied' | 'mounted'>;
  /** All that the manifest names must be there already. */
  putManifest(manifest: RawManifest, tag?: string, signal?: AbortSignal): Promise<void>;
  /** Lets a manifest that is there already be found from its subject. */
  attach(attachment: Attachment): Promise<void>;
}

export interface ProgressEvent {
  readonly descriptor: Descriptor;
  /** `copying` comes many times, and `bytes` starts again when an attempt does. Each other state is a blob's last. */
  readonly state: 'copying' | 'copied' | 'mounted' | 'exists' | 'skipped' | 'failed';
  readonly bytes: number;
  /** What the blob belongs to, such as an image's name. */
  readonly label?: string;
}

export type Progress = (event: ProgressEvent) => void;
