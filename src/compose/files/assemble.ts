import { isDeepStrictEqual } from 'node:util';
import type { Config, Service } from '../model.ts';
import type { LoadOptions } from '../options.ts';
import type { Model } from '../schema/codec.ts';
import type { Cursor } from '../schema/cursor.ts';
import { layer } from '../schema/document.ts';
import { textOf } from '../variables/substitute.ts';
import { readDefinition, type ServiceDefinition } from './extends.ts';
import { type ComposeFile, cursorIn, readTopLevel } from './file.ts';
import { type Include, openInclude } from './includes.ts';
import { inherit, payForMerge } from './inherit.ts';
import { checkDisabled, completeService, inProfiles, readEnabled } from './services.ts';

type Layer = Model<typeof layer>;

const SECTIONS = ['services', 'networks', 'volumes', 'secrets', 'configs', 'models'] as const;
const MAX_INCLUDES = 500;

/** Puts a Compose file, its overlays and all that they include together, with only the services that are on. */
export function assemble(
  project: readonly ComposeFile[],
  options: Pick<LoadOptions, 'profiles' | 'profilesMayLackFiles'>,
) {
  const { profiles = [], profilesMayLackFiles = false } = options;
  const disabled = new Set<string>();
  /** The file that first defines a service. Its variables are those of the service's env files. */
  const homes = new Map<string, ComposeFile>();
  let includes = 0;

  /** Reads files that are laid over one another. Whether a service is on is decided by all of them together. */
  function read(files: readonly ComposeFile[], parents: readonly string[]): Layer {
    const layers = files.map((file) => ({ file, ...readTopLevel(file) }));
    const enabled = new Map<string, boolean | undefined>();
    for (const { file, services = [] } of layers) {
      for (const [name, node] of services) enabled.set(name, readEnabled(file, name, node) ?? enabled.get(name));
    }
    for (const [name, isEnabled] of enabled) if (isEnabled === false) disabled.add(name);

    let merged: Layer | undefined;
    for (const { file, services: nodes = [], include = [], configs = [], ...rest } of layers) {
      const services = new Map<string, ServiceDefinition>();
      for (const [name, node] of nodes) {
        const definition = enabled.get(name) === false ? checkDisabled(file, name, node) : readDefinition(file, name);
        if (definition) services.set(name, { ...definition, ...(enabled.get(name) && { 'x-enabled': true }) });
      }
      const filled = [...configs].map(([name, config]) => [name, withContent(config, file, name)] as const);
      const own = withIncludes({ ...rest, services, configs: new Map(filled) }, file, include, parents);
      for (const name of services.keys()) if (!homes.has(name)) homes.set(name, file);
      merged = merged ? layOver(merged, own, file) : own;
    }
    const services = [...(merged?.services ?? [])].filter(([name]) => enabled.get(name) !== false);
    return { ...merged, services: new Map(services) };
  }

  function withIncludes(own: Layer, file: ComposeFile, include: readonly Include[], parents: readonly string[]) {
    const included: [Layer, Cursor][] = [];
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
    return included.length > 0 ? layOver(join(own, included), own, file) : own;
  }

  // Env files are read last: `environment` outranks them whichever file it is in, and an overlay can take one away.
  const { services: definitions = [], ...sections } = read(project, []);
  const services = new Map<string, Service>();
  for (const [name, definition] of definitions) {
    const [home, own = []] = [homes.get(name), definition.profiles];
    if (!home || !inProfiles(own, profiles)) continue;
    services.set(name, completeService(home, name, definition, profilesMayLackFiles && own.length > 0));
  }
  return { whole: { ...sections, services }, disabled };
}

function layOver(base: Layer, own: Layer, file: ComposeFile): Layer {
  payForMerge(base, own, cursorIn(file).spender(file.tree));
  return inherit(layer, base, own, file.tree);
}

/** A config that takes its data from a variable gets it now, so that the result needs no variables. */
function withContent(config: Config, file: ComposeFile, name: string): Config {
  const { environment, ...rest } = config;
  const content = environment && textOf(file.scope, environment, cursorIn(file, 'configs', name));
  return content === undefined ? config : { ...rest, content };
}

/** What the included projects give the including file to override. They may not redefine one another's entries. */
function join(own: Layer, all: readonly (readonly [Layer, Cursor])[]): Layer {
  const manifests = [...new Set(all.flatMap(([included]) => included['x-kubernetes']?.manifests ?? []))];
  let whole: Layer = manifests.length > 0 ? { 'x-kubernetes': { manifests } } : {};
  for (const section of SECTIONS) {
    const entries = new Map<string, unknown>();
    for (const [included, at] of all) {
      at.budget.spend('values', included[section]?.size ?? 0, at);
      for (const [name, definition] of included[section] ?? []) {
        if (entries.has(name) && !isDeepStrictEqual(entries.get(name), definition)) {
          at.failHere(`brings in a second, different ${section}.${name}`, 'Rename one of the two.');
        } else entries.set(name, definition);
      }
    }
    // Merging a definition with its copy would double its lists.
    for (const [name, definition] of own[section] ?? []) {
      if (isDeepStrictEqual(entries.get(name), definition)) entries.delete(name);
    }
    whole = { ...whole, [section]: entries };
  }
  return whole;
}
