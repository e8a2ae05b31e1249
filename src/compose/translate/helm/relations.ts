import { posix } from 'node:path';
import { StowageError } from '../../../base/errors.ts';
import type { KeyPath, Project, Service } from '../../model.ts';
import { formatPath } from '../../schema/cursor.ts';
import { isProjectBind } from '../folders/names.ts';
import { hostNamesOf } from '../host-names.ts';
import { usesHostNetwork } from '../kubernetes/networks.ts';
import type { KubernetesObject } from '../kubernetes/objects.ts';
import { isWorkload, templateOf } from '../kubernetes/pod-template.ts';
import { all, areDistinct, asFor, hasAtMostBytes, isAtMost, not, startsWith } from './condition.ts';
import type { Field, MarkedTranslation } from './fields.ts';
import { type Case, type Check, EXTRA_TITLE, RELEASE } from './input.ts';
import { must } from './rule.ts';
import { apply, call, constant, isConstant, join, type Term } from './term.ts';

// The translation also compares fields with one another: it merges or refuses equal ones, and sorts mounts.

/** The checks that keep the fields of a project in the relations that the markers are in. */
export function projectRelations(translated: MarkedTranslation, fields: readonly Field[]): Check[] {
  const checks = [...translated.project.services].flatMap(([key, service]) => [
    ...portChecks(translated, ['services', key], service),
    ...reservationChecks(translated, ['services', key], service),
  ]);
  const hostNames = hostNamesOf(translated.project).map(({ name }) => name.toLowerCase());
  const names = distinct(translated, ['services'], 'have different host names', hostNames);
  return [...checks, ...names, ...listChecks(translated, fields)].filter(({ condition }) => !isConstant(condition));
}

/** The same for the objects. */
export function objectRelations(translated: MarkedTranslation): Check[] {
  // Outside a Stack, these are what the translation gave, as JSON.
  const objects = Object.entries<unknown>(translated.objects) as [string, KubernetesObject][];
  const byKind = groupBy(objects, ([, { kind }]) => kind);
  const names = [...byKind].flatMap(([kind, group]) =>
    distinct(
      translated,
      [`the ${kind} objects`],
      'have different names',
      group.map(([, { metadata }]) => metadata.name),
    ),
  );
  const inside = objects.flatMap(([title, object]) => {
    if (title.startsWith(EXTRA_TITLE)) return [];
    const path = ['services', translated.serviceKeys.get(title) ?? ''];
    if (object.kind === 'Service') {
      const ports = object.spec.ports ?? [];
      return distinct(
        translated,
        [...path, 'ports'],
        'have different names',
        ports.map(({ name }) => name),
      );
    }
    if (!isWorkload(object)) return [];
    const { containers, volumes = [] } = templateOf(object).spec;
    const targets = containers[0]?.volumeMounts?.map(({ mountPath }) => mountPath) ?? [];
    return mountChecks(translated, path, targets).concat(
      distinct(
        translated,
        [...path, 'volumes'],
        'have different names',
        volumes.map(({ name }) => name),
      ),
    );
  });
  return [...names, ...inside, ...releaseLength(translated)].filter(({ condition }) => !isConstant(condition));
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key) ?? [];
    group.push(item);
    groups.set(key, group);
  }
  return groups;
}

/** Texts that differ for the markers must differ for the values. */
function distinct({ termOf, markers }: MarkedTranslation, path: KeyPath, what: string, texts: string[]): Check[] {
  const unique = [...new Set(texts)];
  const release = markers.get(RELEASE);
  // Names that differ only after the release's name always differ.
  const isSafe = (text: string) =>
    release && text.startsWith(release) && isConstant(termOf(text.slice(release.length)));
  if (unique.length < 2 || unique.every(isSafe)) return [];
  const terms = unique.map(termOf);
  return terms.every(isConstant) ? [] : [must(path, what, areDistinct(terms))];
}

/** Ports have checks of their own, and a command or an `x-` field may say a thing twice. */
const MAY_REPEAT = /\.(ports|command|entrypoint|test|x-[\w-]+)\./;
/** An item, a name, or the field by which items count as the same. */
const MERGED_FIELD = /\.(\*|@|spread|host|target)$/;

/** Lists are merged by their items, and a mapping has each name once. */
function listChecks(translated: MarkedTranslation, fields: readonly Field[]): Check[] {
  const isItem = ({ key, path }: Field) => key.endsWith('@') || path.some((step) => typeof step === 'number');
  const items = fields.filter((field) => isItem(field) && MERGED_FIELD.test(field.key) && !MAY_REPEAT.test(field.key));
  const lists = groupBy(items, ({ path, key }) => {
    // A label that becomes an annotation meets the service's own.
    const list = key.replace('annotations.@', 'labels.@');
    return `${list} ${path.slice(0, 2).join()}`;
  });
  return [...lists.values()].flatMap((list) =>
    distinct(
      translated,
      list[0]?.path ?? [],
      'not have one item twice',
      list.map(({ value }) => String(value)),
    ),
  );
}

function portChecks(translated: MarkedTranslation, path: KeyPath, service: Service): Check[] {
  const { ports = [] } = service;
  // On the node's network, it matters whether a port is published as itself.
  const isOnNode = usesHostNetwork(translated.project, service) && ports.some(({ mode }) => mode === 'host');
  return [...groupBy(ports, ({ protocol }) => protocol).values()].flatMap((sameProtocol) => {
    const published = sameProtocol.map(({ target, published = target }) => String(published));
    const targets = sameProtocol.map(({ target }) => String(target));
    const groups = isOnNode ? [[...published, ...targets]] : [published, targets];
    const checks = groups.flatMap((group) =>
      distinct(translated, [...path, 'ports'], 'not use one number twice', group),
    );
    // Two published ports often lead to one target.
    const otherwise = targets.filter((target) => isConstant(translated.termOf(target))).slice(0, 2);
    return checks.map((check) => ({ ...check, otherwise }));
  });
}

function reservationChecks({ termOf }: MarkedTranslation, path: KeyPath, service: Service): Check[] {
  const { limits, reservations } = service.deploy?.resources ?? {};
  const pairs = [
    ['CPUs', reservations?.cpus, limits?.cpus ?? service.cpus],
    ['memory', reservations?.memory ?? service.mem_reservation, limits?.memory ?? service.mem_limit],
  ] as const;
  return pairs.flatMap(([what, reserved = 0, limit = 0]) =>
    reserved > 0 && limit > 0
      ? [must(path, `not reserve more ${what} than its limit`, isAtMost(termOf(reserved), termOf(limit)))]
      : [],
  );
}

const clean = (path: Term) => apply('clean', (text) => posix.join(text, '.').replace(/(?<!^)\/$/, ''), path);

function depthOf(path: Term): Term {
  const steps = call('splitList "/"', [path], (text) => text.split('/'));
  const named = call('compact', [steps], (list) => list.filter(Boolean));
  return call('len', [named], (list) => String(list.length));
}

/** Paths with at least two steps, at least three, and so on. */
const DEEPER_PATHS = [1, 2, 3, 4, 5].map(
  (more): Case => ({
    pattern: new RegExp(`^(/[^/]+){${more + 1}}`),
    marker: (serial, usual) => `${usual(serial)}${'/z'.repeat(more)}`,
  }),
);

/** The chart compares each target that has a value in it with all the others. */
const MAX_MOUNT_PAIRS = 10_000;

function tooManyMountPairs(project: Project, path: KeyPath): StowageError {
  const message = `${formatPath(path)} needs more than the limit of ${MAX_MOUNT_PAIRS.toLocaleString('en')} comparisons of its mounts in a chart`;
  return new StowageError(message, { place: project.placeOf(path), hint: 'Use fewer parameters in their targets.' });
}

/** `targets` are in the pod's order, which is by depth. */
function mountChecks(translated: MarkedTranslation, path: KeyPath, targets: readonly string[]): Check[] {
  const { termOf, markers, project } = translated;
  const terms = targets.map(termOf);
  const varying = [...terms.entries()].filter(([, term]) => !isConstant(term));
  if (varying.length * terms.length > MAX_MOUNT_PAIRS) throw tooManyMountPairs(project, path);
  const variable = terms.flatMap((first, index) => {
    const later = isConstant(first)
      ? varying.flatMap(([at, term]) => (at > index ? [term] : []))
      : terms.slice(index + 1);
    return later.map((second) => [first, second] as const);
  });
  if (variable.length === 0) return [];

  const order = variable.flatMap(([first, second]) => [
    isAtMost(depthOf(first), depthOf(second)),
    asFor(markers, isAtMost(depthOf(second), depthOf(first))),
  ]);
  const checks = [
    must(path, 'not mount at one path twice', areDistinct(terms.map(clean))),
    must(path, 'keep its mounts in their order of depth', all(...order), DEEPER_PATHS),
  ];
  const folders = project.services.get(String(path[1]))?.volumes?.filter(isProjectBind) ?? [];
  if (folders.length === 0) return checks;
  // A mount inside a folder of the package hides the files under it.
  const asFolder = (term: Term) => join([clean(term), constant('/')]);
  const nesting = variable.map(([outer, inner]) => asFor(markers, startsWith(asFolder(inner), asFolder(outer))));
  // What is made for such a mount depends on whether the folder has its name already.
  const unknowable = folders.flatMap(({ target: outer }) =>
    targets
      .filter((inner) => inner.startsWith(`${outer}/`) && !isConstant(termOf(inner.slice(outer.length))))
      .map((inner) => not(startsWith(termOf(inner), termOf(outer)))),
  );
  return [...checks, must(path, "not mount over the package's files", all(...nesting, ...unknowable))];
}

/** The translation shortens a name of more than 63 characters. */
function releaseLength({ objects, markers, termOf }: MarkedTranslation): Check[] {
  const marker = markers.get(RELEASE) ?? '';
  const term = termOf(marker);
  if (isConstant(term)) return [];
  const names = [...JSON.stringify(objects).matchAll(/"(?:name|claimName|secretName)":"([^"]*)"/g)];
  const added = names.map(([, name = '']) => (name.includes(marker) ? name.length - marker.length : 0));
  const longest = 63 - Math.max(0, ...added);
  return [must(['it'], `have at most ${longest} characters`, hasAtMostBytes(term, longest))];
}
