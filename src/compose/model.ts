import type { Place } from '../base/errors.ts';
import type { Extensions, Model } from './schema/codec.ts';
import type { deploy, updateConfig } from './schema/deploy.ts';
import type { KeyPath } from './schema/findings.ts';
import type { kubernetesProject } from './schema/kubernetes.ts';
import type { mount } from './schema/mounts.ts';
import type { config, fileGrant, languageModel, network, secret, volume } from './schema/resources.ts';
import type { networkAttachment, service } from './schema/service.ts';

/*
 * The types come from the tables in schema/. In all of them:
 * - Keys are spelt as in Compose, `x-` fields included, and `Object.keys` gives just those that the file sets.
 * - Whatever the user names (services, labels, environment) is a Map.
 * - Short syntax is expanded, durations are nanoseconds, and sizes are bytes.
 * - Text is real text: `$$` has become `$`.
 * - A relative path starts with `.` and is relative to the package.
 */

export interface Project extends Extensions {
  readonly version?: string;
  readonly name?: string;
  /** The enabled services. `extends`, `env_file` and `label_file` are already worked in. */
  readonly services: ReadonlyMap<string, Service>;
  /** Holds `default` only if the file declares it. */
  readonly networks: ReadonlyMap<string, Network>;
  readonly volumes: ReadonlyMap<string, Volume>;
  readonly secrets: ReadonlyMap<string, Secret>;
  readonly configs: ReadonlyMap<string, Config>;
  readonly models: ReadonlyMap<string, Model<typeof languageModel>>;
  readonly 'x-kubernetes'?: Model<typeof kubernetesProject>;
  /** Set if the project was rendered from a package. */
  readonly package?: {
    /** The paths of its attachments. */
    readonly files: readonly string[];
    readonly executables?: readonly string[];
    /** The images that a preview names, and that are yet to be built. */
    readonly unbuilt?: readonly string[];
    /** The values of its sensitive parameters, and their parts. */
    readonly sensitive: readonly string[];
  };
  /** Where a key such as `['services', 'web', 'ports', 0]` was written, or else its nearest parent. */
  placeOf(path: KeyPath): Place;
  /** Set if some keys were worked out from others: the key that the file has for this one. */
  writtenKey?(path: KeyPath): KeyPath;
  /** The text at a key, with other characters in the place of the braces that parameters gave it. */
  asWritten(path: KeyPath, text: string): string;
  /** The same with `_` for each parameter in commands, variables and names. Absent if it has no parameters. */
  withoutParameters?(): Partial<Pick<Project, 'services' | 'configs'>>;
}

export type Service = Model<typeof service>;
export type Deploy = Model<typeof deploy>;
export type UpdateConfig = Model<typeof updateConfig>;
export type Mount = Model<typeof mount>;
export type FileGrant = Model<typeof fileGrant>;
export type NetworkAttachment = Model<typeof networkAttachment>;
export type Network = Model<typeof network>;
export type Volume = Model<typeof volume>;
export type Secret = Model<typeof secret>;
export type Config = Model<typeof config>;
export type { Port } from './schema/ports.ts';
export type { KeyPath };
