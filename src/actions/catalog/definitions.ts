import type { Problem } from '../../base/errors.ts';
import type { YamlNode } from '../../base/yaml/tree.ts';

export type ParameterType = 'string' | 'enum' | 'hostPort';

export type Choice = {
  readonly value: string;
  readonly description: string;
};

export type Parameter = {
  readonly name: string;
  readonly description: string;
  readonly type: ParameterType;
  /** Absent when the user has to give a value. Empty text is a default like any other. */
  readonly defaultValue?: string;
  /** What an `enum` may be. */
  readonly values: readonly Choice[];
  /** In a project that has one of these service templates, the default of a `hostPort` is empty. */
  readonly emptyBehind?: readonly string[];
};

export type BuiltInSource = {
  readonly builtIn: string;
  /** As Stowage 0.1.1 had it. */
  readonly isReleased?: boolean;
};

/**
 * What generates a service: an image, an absolute path to an author's folder, the address of a folder in a git
 * repository, or a template inside the executable.
 */
export type TemplateSource =
  { readonly image: string } | { readonly folder: string } | { readonly git: string } | BuiltInSource;

/** A folder that was fetched from a git repository or a registry. */
export interface Fetched {
  /** Without a login. */
  readonly url: string;
  /** The commit, or the manifest's digest. */
  readonly revision: string;
  /** Where this machine keeps it. */
  readonly folder: string;
}

export interface Template {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  /** Empty when the definition names none, which rules none out. */
  readonly platforms: readonly string[];
  /** The name of the repository that it came from. */
  readonly repository: string;
  /** Set if that is in git or in a registry. */
  readonly fetched?: Fetched;
  /** As its library has it, for the places in messages. */
  readonly entry?: YamlNode;
  /** What its author wrote to no effect. Whoever uses the template is warned of it. */
  readonly ignored?: readonly Problem[];
}

export interface ServiceTemplate extends Template {
  readonly parameters: readonly Parameter[];
  readonly source: TemplateSource;
}

export interface ApplicationService {
  readonly name: string;
  /** The name of its service template. */
  readonly serviceId: string;
  /** These take the place of the service template's defaults. */
  readonly parameters: Readonly<Record<string, string>>;
}

export interface ApplicationTemplate extends Template {
  readonly services: readonly ApplicationService[];
}

/** The templates of one repository. */
export interface Library {
  readonly services: readonly ServiceTemplate[];
  readonly applications: readonly ApplicationTemplate[];
}

export const runsOn = ({ platforms }: Template, platform: string): boolean =>
  platforms.length === 0 || platforms.includes(platform);
