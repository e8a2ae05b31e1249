import { Document, isMap, isScalar, isSeq, Pair } from 'yaml';
import { StowageError, throwProblems } from '../../../base/errors.ts';
import { readIfPresent } from '../../../base/files/read.ts';
import { composeName, slug } from '../../../base/text/slug.ts';
import { loadCompose } from '../../../compose/load.ts';
import type { Project } from '../../../compose/model.ts';
import type { LoadOptions } from '../../../compose/options.ts';
import { readProject } from '../../../package/init/project.ts';
import { COMPOSE_FILE, PRODUCTION_FILE } from '../names.ts';
import { readFragment } from './fragment.ts';
import { fragmentOf, type Output, type Role } from './fragment-names.ts';
import { mergeInto } from './merge.ts';
import { childOf, isNull, type Mapping, mappingOf, pairOf, plain } from './nodes.ts';

/** The root Compose file, and the production one if any service has its own, by their names. */
export function composeFilesOf(outputs: readonly Output[], imagePrefix: string): Map<string, string> {
  const read = (output: Output, role: Role) => {
    const source = fragmentOf(output, role);
    return source && readFragment(source, output.name);
  };
  const withOverride = (output: Output) => {
    const [main, override] = [read(output, 'main'), read(output, 'override')];
    return override ? mergeInto(main ?? mappingOf([]), override, 'overlay') : (main ?? []);
  };
  const combine = (all: Mapping[]) => all.reduce((root, each) => mergeInto(root, each, 'peer'), mappingOf([]));
  const roots = new Map([[COMPOSE_FILE, combine(outputs.flatMap(withOverride))]]);
  const overlays = outputs.flatMap((output) => read(output, 'production') ?? []);
  if (overlays.length > 0) {
    roots.set(PRODUCTION_FILE, mergeInto(combine(outputs.flatMap(withOverride)), combine(overlays), 'overlay'));
  }
  return new Map([...roots].map(([name, root]) => [name, textOfRoot(root, imagePrefix)]));
}

function textOfRoot(root: Mapping, imagePrefix: string): string {
  const definitions = arrange(root);
  renameServices(definitions);
  nameImages(definitions, imagePrefix);
  const document = new Document(undefined, { schema: 'failsafe' });
  document.contents = root;
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}

/** Puts the sections in their usual order, with blank lines between them, and gives the services. */
function arrange(root: Mapping): Mapping {
  const found = childOf(root, 'services');
  if (found && !isMap(found) && !isNull(found))
    throw new StowageError('services must be a mapping in every Compose file');
  const services = isMap(found) ? found : mappingOf([]);
  const pair = pairOf(root, 'services');
  if (pair) pair.value = services;
  else root.items.push(new Pair(plain('services'), services));

  const rank = (key: string) => ['services', 'name', 'version'].indexOf(key);
  root.items.sort((a, b) => rank(b.key.value) - rank(a.key.value));
  for (const map of [root, services]) for (const [index, { key }] of map.items.entries()) key.spaceBefore = index > 0;
  return services;
}

/** A folder may be called `My App`, and a fragment may use that name, which Compose does not take. */
function renameServices(services: Mapping): void {
  const names = services.items.flatMap(({ key, value }) => {
    const needs = childOf(value, 'depends_on');
    return [key, ...(isMap(needs) ? needs.items.map((pair) => pair.key) : isSeq(needs) ? needs.items : [])];
  });
  for (const name of names) if (isScalar(name)) name.value = composeName(name.value);
  const twice = services.items.find((pair) => pairOf(services, pair.key.value) !== pair);
  if (twice)
    throw new StowageError(`two Compose services would be named "${twice.key.value}"`, { hint: 'Rename one.' });
}

function nameImages(services: Mapping, prefix: string): void {
  const used = new Set<string>();
  for (const { key, value } of services.items) {
    if (!isMap(value) || !childOf(value, 'build') || childOf(value, 'image')) continue;
    const name = `${prefix}-${slug(key.value)}`;
    let image = name;
    for (let count = 2; used.has(image); count++) image = `${name}-${count}`;
    used.add(image);
    value.items.unshift(new Pair(plain('image'), plain(image)));
  }
}

/** Reads a root Compose file of the staged project. It may use no file of the user's, which would end up in a package. */
export function loadRoot(path: string, options: Partial<Pick<LoadOptions, 'warn' | 'isOptional'>> = {}): Project {
  const ignore = () => {};
  const { compose, files, locate } = readProject(path, ignore);
  throwProblems(
    files
      .filter(({ kind, inside }) => !inside && kind !== 'secret' && kind !== 'bind')
      .map(({ kind, path, place }) => ({ message: `the ${kind} file ${path} is outside the project`, place })),
  );
  const readFile = (relative: string) => {
    const file = locate(relative);
    const bytes = readIfPresent(file);
    return bytes && { file, bytes };
  };
  return loadCompose(compose, {
    readFile,
    variable: () => undefined,
    variableNames: [],
    profiles: ['*'],
    warn: ignore,
    ...options,
  });
}
