import type { Warn } from '../../../base/errors.ts';
import type { RegistryAuth } from '../../images/registry-auth.ts';
import type { Identity } from './labels.ts';
import type { Metadata } from './objects.ts';
import type { Strings } from './pod-spec.ts';

export interface LiveSecret {
  readonly metadata: Pick<Metadata, 'annotations'>;
  readonly data?: Strings;
}

export interface ManifestOptions extends Identity {
  /** Reads a file of the package. */
  readFile(path: string): Buffer | undefined;
  /**
   * The value given for a Compose secret. Leave this out for manifests that will be shown: a secret that is not in the
   * package is then external, with a warning, and no error.
   */
  suppliedSecret?(key: string): Buffer | undefined;
  /** The installation's Secret of this name in the cluster. Its value is kept where no other is given. */
  liveSecret?(name: string): LiveSecret | undefined;
  /** Random text, new for each run. Without it no digest of a secret is written, and pods roll with the version. */
  readonly salt?: string;
  /** The login for an image's registry. Left out, the live pull secret is kept. */
  registryAuth?(image: string): RegistryAuth | undefined;
  /** Stands for a config's content on the pods that mount it. By default its SHA-256 in hex. */
  checksum?(content: Buffer): string;
  /** Whether pods will run from the result. A mount of what the package lacks is then an error, not a warning. */
  readonly isInstall?: boolean;
  readonly warn: Warn;
}
