import type { Preferences } from '../catalog/preferences.ts';
import type { ChangeOptions, ChangeResult } from '../updating/revision.ts';
import type { AddOptions } from './add.ts';
import type { BaseImageResult } from './base-image.ts';
import type { ConfigAddResult, ConfigSetOptions } from './config.ts';
import { openTemplateHost, type TemplatesOptions } from './host.ts';
import type { TemplateInitResult } from './init.ts';
import type { TemplateDetails } from './inspect.ts';
import type { LintOptions, LintResult } from './lint.ts';
import type { TemplateListOptions, TemplateSummary } from './list.ts';
import type { Designer, ProjectOptions, ScaffoldOptions, ScaffoldResult } from './scaffold.ts';
import type { UpdateOptions } from './update.ts';
import type { TemplatesVersion } from './version.ts';

export type { TemplatesOptions };

/** The commands of `docker-template`, on the same preferences and repositories. */
export interface Templates {
  list(options?: TemplateListOptions): Promise<TemplateSummary[]>;
  inspect(template: string): Promise<TemplateDetails>;
  /** `templates` is `APPLICATION [NEW=OLD...]` or `[NAME=]SERVICE...`, a word each. */
  scaffold(templates: readonly string[], options?: ScaffoldOptions): Promise<ScaffoldResult>;
  /** `scaffold` with no template named: `designer` chooses the project. */
  design(designer: Designer, options?: ProjectOptions): Promise<ScaffoldResult | undefined>;
  add(templates: readonly string[], options?: AddOptions): Promise<ChangeResult>;
  remove(services: readonly string[], options?: ChangeOptions): Promise<ChangeResult>;
  update(options?: UpdateOptions): Promise<ChangeResult>;
  init(name: string): Promise<TemplateInitResult>;
  /** Checks a library or a template's folder, and throws one error with every problem. */
  lint(path?: string, options?: LintOptions): Promise<LintResult>;
  baseImage(): Promise<BaseImageResult>;
  version(): Promise<TemplatesVersion>;
  readonly config: {
    view(): Promise<Preferences>;
    set(options: ConfigSetOptions): Promise<void>;
    /** `location` is a URL or a path. The repository goes ahead of the others. */
    add(name: string, location: string): Promise<ConfigAddResult>;
    remove(name: string): Promise<void>;
  };
}

/** Each verb is loaded when it is first called, so that a command starts no slower for the others. */
export function openTemplates(options: TemplatesOptions = {}): Templates {
  const host = openTemplateHost(options);
  return {
    list: async (...args) => (await import('./list.ts')).list(host, ...args),
    inspect: async (...args) => (await import('./inspect.ts')).inspect(host, ...args),
    scaffold: async (...args) => (await import('./scaffold.ts')).scaffold(host, ...args),
    design: async (...args) => (await import('./scaffold.ts')).design(host, ...args),
    add: async (...args) => (await import('./add.ts')).add(host, ...args),
    remove: async (...args) => (await import('./remove.ts')).remove(host, ...args),
    update: async (...args) => (await import('./update.ts')).update(host, ...args),
    init: async (...args) => (await import('./init.ts')).init(host, ...args),
    lint: async (...args) => (await import('./lint.ts')).lint(host, ...args),
    baseImage: async () => (await import('./base-image.ts')).baseImage(host),
    version: async () => (await import('./version.ts')).version(),
    config: {
      view: async () => (await import('./config.ts')).view(host),
      set: async (...args) => (await import('./config.ts')).set(host, ...args),
      add: async (...args) => (await import('./config.ts')).add(host, ...args),
      remove: async (...args) => (await import('./config.ts')).remove(host, ...args),
    },
  };
}
