import type { Problem, Warn } from '../../../base/errors.ts';
import type { RegistryAuth } from '../../images/registry-auth.ts';
import type { KeyPath, Project, Service } from '../../model.ts';
import { problemAt } from '../problem.ts';
import { asksForSomething } from '../service.ts';
import type { Support } from '../service-keys.ts';
import type { Identity } from './labels.ts';
import type { KubernetesObject, Metadata, PersistentVolumeClaim } from './objects.ts';
import type { Strings } from './pod-spec.ts';

export interface LiveSecret {
  readonly metadata: Pick<Metadata, 'annotations'>;
  readonly data?: Strings;
}

export interface Listener {
  readonly port: number;
  readonly protocol: string;
}

/** From an image's `/etc/passwd` and `/etc/group`, by name. */
export interface Accounts {
  readonly users: Readonly<Record<string, readonly [uid: number, gid: number]>>;
  readonly groups: Readonly<Record<string, number>>;
}

/**
 * What only an image can tell. A fact that is absent is not known, as when manifests are rendered. The
 * installer finds out only those that a translation reads, so read each as late as can be.
 */
export interface ImageFacts {
  /** Whether it has `/bin/sh`. One that is not known is taken to have it. */
  readonly hasShell?: boolean;
  readonly accounts?: Accounts;
  /** Its `USER`, `EXPOSE` and `HEALTHCHECK`. */
  readonly user?: string;
  readonly exposed?: readonly Listener[];
  readonly healthcheck?: Pick<NonNullable<Service['healthcheck']>, 'test'>;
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
  /** The installation's claim of this name in the cluster. */
  liveClaim?(name: string): PersistentVolumeClaim | undefined;
  /** Random text, new for each run. Without it no digest of a secret is written, and pods roll with the version. */
  readonly salt?: string;
  /** The login for an image's registry. Without this, the live pull secret is kept. */
  registryAuth?(image: string): RegistryAuth | undefined;
  imageFacts?(serviceKey: string): ImageFacts | undefined;
  /** Stands for a config's content on the pods that mount it. By default its SHA-256 in hex. */
  checksum?(content: Buffer): string;
  /** Whether the installer deploys the result, and so sees to the order of services. */
  readonly isInstall?: boolean;
  /** Whether ports and names are also concluded from the values of parameters. */
  readonly readsParameters?: boolean;
  readonly warn: Warn;
}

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

/** All that a translation gathers. */
export interface Harvest {
  readonly objects: Defined[];
  readonly external: External[];
  readonly problems: Problem[];
}

/** What every part of the translation works with. Paths start at the key that is being translated. */
export interface Context {
  readonly project: Project;
  readonly options: ManifestOptions;
  at(...path: KeyPath): Context;
  add(object: KubernetesObject): void;
  need(external: Omit<External, 'path'>): void;
  /** Notes an error and goes on, so that all are reported together. */
  fail(path: KeyPath, complaint: string, hint?: string): undefined;
  caution(path: KeyPath, remark: string, hint?: string): undefined;
  ignore(path: KeyPath, hint?: string): undefined;
}

export interface ServiceContext extends Context {
  readonly key: string;
  readonly service: Service;
}

/** Whether the service's image has `/bin/sh`, if the file or the image says. */
export const hasShell = ({ project, options, key }: Context & { readonly key: string }): boolean | undefined =>
  project.services.get(key)?.['x-kubernetes']?.shell ?? options.imageFacts?.(key)?.hasShell;

export function openContext(project: Project, options: ManifestOptions, harvest: Harvest, base: KeyPath = []): Context {
  const problem = (path: KeyPath, text: string, hint?: string) =>
    problemAt(project, [...base, ...path], text, hint || undefined);
  return {
    project,
    options,
    at: (...path) => openContext(project, options, harvest, [...base, ...path]),
    add: (object) => harvest.objects.push({ path: base, object }),
    need: (external) => harvest.external.push({ ...external, path: base }),
    fail: (...words) => void harvest.problems.push(problem(...words)),
    caution: (...words) => void options.warn(problem(...words)),
    ignore: (path, hint) => void options.warn(problem(path, 'is ignored on Kubernetes', hint)),
  };
}

type KeyTable<T> = Record<Exclude<keyof T, `x-${string}`>, Support>;

/** Warns of each key that is set and not read. A key that is added to the schema does not compile until it is listed. */
export function ignoreUnread<T extends object>({ ignore }: Context, value: T | undefined, table: KeyTable<T>): void {
  const hints = new Map<string, Support>(Object.entries(table));
  for (const [key, setting] of Object.entries(value ?? {})) {
    const hint = hints.get(key);
    if (typeof hint === 'string' && asksForSomething(setting)) ignore([key], hint);
  }
}
