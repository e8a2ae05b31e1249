import type { KeyPath, Project } from '../../compose/model.ts';
import { StowageError } from '../../errors.ts';
import type { KubernetesObject } from './objects.ts';
import type { ManifestOptions } from './options.ts';

export type { LiveSecret, ManifestOptions } from './options.ts';

/** An object, and the key of the Compose file that it comes from. */
export interface Defined {
  readonly path: KeyPath;
  readonly object: KubernetesObject;
}

/** An object that the pods use, and someone else provides. */
export interface External {
  readonly kind: 'PersistentVolumeClaim' | 'ConfigMap' | 'Secret';
  readonly name: string;
  /** The entry that a ConfigMap or a Secret must have. */
  readonly key?: string;
  readonly path: KeyPath;
}

export interface Manifests {
  /** In the order of `KINDS`, with no namespace. */
  readonly objects: readonly Defined[];
  readonly external: readonly External[];
}

/** The objects that make up a project on Kubernetes. Throws one error that holds every problem found. */
export function translateManifests(_project: Project, _options: ManifestOptions): Manifests {
  throw new StowageError('the translation to Kubernetes is not there yet');
}
