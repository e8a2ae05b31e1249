import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { type Problem, throwProblems } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import type { Build, BuildKeys } from '../../clients/builder/build.ts';
import { dockerfileOf, imagesIn } from '../../clients/builder/dockerfile.ts';
import { tryParseReference } from '../../compose/images/reference.ts';
import { identity } from '../../compose/images/relocate.ts';
import type { KeyPath, Project, Service } from '../../compose/model.ts';
import { isRemoteContext } from '../../compose/schema/development.ts';
import { problemAt } from '../../compose/translate/problem.ts';

/** How one service's image is built. */
export interface PlannedBuild {
  readonly key: string;
  readonly service: Service;
  /** A context that is another service's image is still `service:KEY` in it. */
  readonly build: Build;
  /** The services that must be built first. */
  readonly needs: readonly string[];
}

/** Where a project's builds find what they name. */
export interface Sources {
  readonly folder: string;
  /** The value for an argument that has none, or for a secret. */
  variable(name: string): string | undefined;
}

export const serviceOfContext = (context: string): string | undefined => /^service:(.*)/s.exec(context)?.[1];

export const locateIn = (folder: string, path: string): string =>
  resolve(folder, path.replace(/^~(?=$|\/)/, homedir()));

/** The builds of these services and of those that they start from, each after the ones it needs. */
export function planBuilds(project: Project, keys: readonly string[], sources: Sources): PlannedBuild[] {
  const problems: Problem[] = [];
  const planned = new Map<string, PlannedBuild | undefined>();
  const byImage = new Map(keys.map((key) => [identity(project.services.get(key)?.image ?? ''), key]));

  function plan(key: string, waiting: readonly string[]): void {
    const fail: Fail = (path, ...words) =>
      void problems.push(problemAt(project, ['services', key, 'build', ...path], ...words));
    const service = project.services.get(key);
    if (waiting.includes(key)) fail([], `needs its own image: ${[...waiting, key].join(' -> ')}`);
    if (waiting.includes(key) || planned.has(key) || !service?.build) return;
    const before = problems.length;
    const build = resolveBuild(project, service, service.build, sources, fail);
    const asContexts = [...(build.additional_contexts?.values() ?? [])].flatMap((each) => serviceOfContext(each) ?? []);
    for (const other of asContexts.filter((each) => !project.services.get(each)?.build)) {
      fail(['additional_contexts'], `names the service ${other}, which has no build`);
    }
    if (problems.length > before) {
      planned.set(key, undefined);
      return;
    }
    const bases = imagesIn(dockerfileOf(build)).map(identity);
    const asBases = bases.flatMap((image) => byImage.get(image) ?? []);
    const needs = [
      ...new Set([...asContexts, ...asBases.filter((other) => !isSameImage(service, project.services.get(other)))]),
    ];
    for (const other of needs) plan(other, [...waiting, key]);
    // With the name of its own base, each build would start from the one before.
    const tags = build.tags?.filter((name) => !bases.includes(identity(name)));
    planned.set(key, { key, service, build: { ...build, tags }, needs });
  }
  for (const key of keys) plan(key, []);
  throwProblems(problems);
  return [...planned.values()].filter((each) => each !== undefined);
}

/** A Dockerfile may start from the published image of the name that it builds. */
const isSameImage = (one: Service, other: Service = {}) => identity(one.image ?? '') === identity(other.image ?? '');

type Fail = (path: KeyPath, complaint: string, hint?: string) => void;

function resolveBuild(project: Project, service: Service, keys: BuildKeys, sources: Sources, fail: Fail): Build {
  const { folder, variable } = sources;
  const { dockerfile, dockerfile_inline, args = [], additional_contexts = [], ssh = [], tags = [] } = keys;
  const local = (path: KeyPath, written: string) => {
    if (isRemoteContext(written) || serviceOfContext(written)) return written;
    const location = locateIn(folder, written);
    if (!statIfPresent(location)?.isDirectory()) fail(path, `needs the folder ${location}, which is not there`);
    return location;
  };
  const context = local(['context'], keys.context ?? '.');
  const isLocal = !isRemoteContext(context);
  const file = isLocal && dockerfile_inline === undefined ? resolve(context, dockerfile ?? 'Dockerfile') : dockerfile;
  if (dockerfile && dockerfile_inline !== undefined) fail([], 'has both dockerfile and dockerfile_inline', 'Keep one.');
  else if (isLocal && file && statIfPresent(context) && !statIfPresent(file)?.isFile()) {
    fail([], `needs the Dockerfile ${file}, which is not there`);
  }
  const names = [...(service.image && !service.image.includes('@') ? [service.image] : []), ...tags];
  for (const name of names.filter((each) => !tryParseReference(each))) fail([], `cannot name its image "${name}"`);
  return {
    ...keys,
    context,
    dockerfile: file,
    tags: names,
    platforms: keys.platforms ?? (service.platform ? [service.platform] : undefined),
    args: new Map(
      [...args].flatMap(([name, written]) => {
        const value = written ?? variable(name);
        return value === undefined ? [] : [[name, value]];
      }),
    ),
    additional_contexts: new Map(
      [...additional_contexts].map(([name, each]) => [name, local(['additional_contexts', name], each)]),
    ),
    ssh: new Map([...ssh].map(([id, path]) => [id, path && locateIn(folder, path)])),
    secrets: new Map(
      (keys.secrets ?? []).map(({ source, target = source }) => {
        const { file, environment } = project.secrets.get(source) ?? {};
        return [
          target,
          file ? { file: locateIn(folder, file) } : { value: (environment && variable(environment)) ?? '' },
        ];
      }),
    ),
  };
}
