import { isDeepStrictEqual } from 'node:util';
import type { Config, Service } from '../model.ts';
import type { Model } from '../schema/codec.ts';
import type { Cursor } from '../schema/cursor.ts';
import { document } from '../schema/document.ts';
import { textOf } from '../variables/substitute.ts';
import { readDefinition } from './extends.ts';
import { type ComposeFile, cursorIn, readTopLevel } from './file.ts';
import { openInclude } from './includes.ts';
import { inherit } from './inherit.ts';
import { checkDisabled, completeService, readEnabled } from './services.ts';

type Document = Model<typeof document>;

const SECTIONS = ['services', 'networks', 'volumes', 'secrets', 'configs', 'models'] as const;
const MAX_INCLUDES = 500;

/** Puts a Compose file and all that it includes together, with only the services that are on. */
export function assemble(main: ComposeFile, profiles: readonly string[]) {
  const disabled = new Set<string>();
  let includes = 0;

  const inProfile = ({ profiles: own = [] }: Service) =>
    own.length === 0 || profiles.includes('*') || own.some((profile) => profiles.includes(profile));

  function read(file: ComposeFile, parents: readonly string[]): Document {
    const { include = [], services: nodes = [], configs = [], ...rest } = readTopLevel(file) ?? {};

    const services = new Map<string, Service>();
    for (const [name, node] of nodes) {
      const enabled = readEnabled(file, name, node);
      const definition = enabled === false ? checkDisabled(file, name, node) : readDefinition(file, name);
      if (definition && inProfile(definition)) {
        services.set(name, { ...completeService(file, name, definition), ...(enabled && { 'x-enabled': true }) });
      } else if (enabled === false) disabled.add(name);
    }
    const filled = [...configs].map(([name, config]) => [name, withContent(config, file)] as const);
    let whole: Document = { ...rest, services, configs: new Map(filled) };

    for (const entry of include) {
      const at = cursorIn(file, 'include').pointingAt(entry);
      const lineage = [...parents, file.path];
      if (entry.path.some((path) => lineage.includes(path))) {
        at.failHere('goes round in a circle', 'A file cannot include one that includes it.');
      } else if (++includes > MAX_INCLUDES) {
        at.failHere(`brings in more than ${MAX_INCLUDES} files`);
      } else {
        const layOver = (base: typeof whole, layer: ComposeFile) =>
          inherit(document, base, read(layer, lineage), layer.tree);
        whole = join(whole, openInclude(file, entry, at).reduce(layOver, {}), at);
      }
    }
    return whole;
  }

  return { whole: read(main, []), disabled };
}

/** A config that takes its data from a variable gets it now, so that the result needs no variables. */
function withContent(config: Config, { scope }: ComposeFile): Config {
  const { environment, ...rest } = config;
  const content = environment && textOf(scope, environment);
  return content === undefined ? config : { ...rest, content };
}

/** An included project adds to the sections, and may not redefine what is in them. */
function join(own: Document, included: Document, at: Cursor): Document {
  let whole = own;
  for (const section of SECTIONS) {
    const entries = new Map<string, unknown>(own[section]);
    for (const [name, definition] of included[section] ?? []) {
      if (entries.has(name) && !isDeepStrictEqual(entries.get(name), definition)) {
        at.failHere(`brings in a second, different ${section}.${name}`, 'Rename one of the two.');
      } else entries.set(name, definition);
    }
    whole = { ...whole, [section]: entries };
  }
  return whole;
}
