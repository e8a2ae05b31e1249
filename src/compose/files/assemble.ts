import { isDeepStrictEqual } from 'node:util';
import type { Config, Service } from '../model.ts';
import type { Model } from '../schema/codec.ts';
import type { Cursor } from '../schema/cursor.ts';
import { document } from '../schema/document.ts';
import { serviceDefinition } from '../schema/service.ts';
import { textOf } from '../variables/substitute.ts';
import { readDefinition, type ServiceDefinition } from './extends.ts';
import { type ComposeFile, cursorIn, readTopLevel } from './file.ts';
import { type Include, openInclude } from './includes.ts';
import { inherit, payForMerge } from './inherit.ts';
import { checkDisabled, completeService, readEnabled } from './services.ts';

type Document = Model<typeof document>;

const SECTIONS = ['services', 'networks', 'volumes', 'secrets', 'configs', 'models'] as const;
const MAX_INCLUDES = 500;

/** Puts a Compose file, its overlays and all that they include together, with only the services that are on. */
export function assemble(project: readonly ComposeFile[], profiles: readonly string[]) {
  const disabled = new Set<string>();
  let includes = 0;

  /** Reads files that are laid over one another. Whether a service is on is decided by all of them together. */
  function read(files: readonly ComposeFile[], parents: readonly string[]): Document {
    const layers = files.map((file) => ({ file, ...readTopLevel(file) }));
    const enabled = new Map<string, boolean | undefined>();
    for (const { file, services = [] } of layers) {
      for (const [name, node] of services) enabled.set(name, readEnabled(file, name, node) ?? enabled.get(name));
    }
    for (const [name, isEnabled] of enabled) if (isEnabled === false) disabled.add(name);

    const profilesOf = new Map<string, Pick<ServiceDefinition, 'profiles'>>();
    const defined = layers.map(({ services: nodes = [], ...layer }) => {
      const definitions = [...nodes].flatMap(([name, node]) => {
        const { file } = layer;
        const definition = enabled.get(name) === false ? checkDisabled(file, name, node) : readDefinition(file, name);
        if (!definition) return [];
        const earlier = node.replaces ? {} : (profilesOf.get(name) ?? {});
        profilesOf.set(name, inherit(serviceDefinition, earlier, { profiles: definition.profiles ?? [] }, node));
        return [[name, definition] as const];
      });
      return { ...layer, definitions };
    });
    const inProfile = (name: string) => {
      const own = profilesOf.get(name)?.profiles ?? [];
      return own.length === 0 || profiles.includes('*') || own.some((profile) => profiles.includes(profile));
    };

    let merged: Document | undefined;
    for (const { file, definitions, include = [], configs = [], ...rest } of defined) {
      const services = new Map<string, Service>();
      for (const [name, definition] of definitions.filter(([name]) => inProfile(name))) {
        services.set(name, {
          ...completeService(file, name, definition),
          ...(enabled.get(name) && { 'x-enabled': true }),
        });
      }
      const filled = [...configs].map(([name, config]) => [name, withContent(config, file, name)] as const);
      const own = withIncludes({ ...rest, services, configs: new Map(filled) }, file, include, parents);
      if (merged) payForMerge(merged, own, cursorIn(file).spender(file.tree));
      merged = merged ? inherit(document, merged, own, file.tree) : own;
    }
    return merged ?? {};
  }

  function withIncludes(own: Document, file: ComposeFile, include: readonly Include[], parents: readonly string[]) {
    const included: [Document, Cursor][] = [];
    for (const entry of include) {
      const at = cursorIn(file, 'include').pointingAt(entry);
      const lineage = [...parents, file.path];
      if (entry.path.some((path) => lineage.includes(path))) {
        at.failHere('goes round in a circle', 'A file cannot include one that includes it.');
        continue;
      }
      includes += entry.path.length;
      if (includes > MAX_INCLUDES) at.failHere(`brings in more than ${MAX_INCLUDES} files`);
      else included.push([read(openInclude(file, entry, at), lineage), at]);
    }
    return included.length > 0 ? join(own, included) : own;
  }

  return { whole: read(project, []), disabled };
}

/** A config that takes its data from a variable gets it now, so that the result needs no variables. */
function withContent(config: Config, file: ComposeFile, name: string): Config {
  const { environment, ...rest } = config;
  const content = environment && textOf(file.scope, environment, cursorIn(file, 'configs', name));
  return content === undefined ? config : { ...rest, content };
}

/** An included project adds to the sections, and may not redefine what is in them. */
function join(own: Document, all: readonly (readonly [Document, Cursor])[]): Document {
  let whole = own;
  for (const section of SECTIONS) {
    const entries = new Map<string, unknown>(own[section]);
    for (const [included, at] of all) {
      at.budget.spend('values', included[section]?.size ?? 0, at);
      for (const [name, definition] of included[section] ?? []) {
        if (entries.has(name) && !isDeepStrictEqual(entries.get(name), definition)) {
          at.failHere(`brings in a second, different ${section}.${name}`, 'Rename one of the two.');
        } else entries.set(name, definition);
      }
    }
    whole = { ...whole, [section]: entries };
  }
  return whole;
}
