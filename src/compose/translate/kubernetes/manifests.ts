import { isDeepStrictEqual } from 'node:util';
import { throwProblems } from '../../../base/errors.ts';
import type { Project } from '../../model.ts';
import { formatPath } from '../../schema/cursor.ts';
import { addClaim, volumesOf } from './claims.ts';
import {
  type Context,
  type Defined,
  type External,
  type Harvest,
  type ManifestOptions,
  openContext,
} from './context.ts';
import { openDirectory } from './directory.ts';
import { addHostNames, ignoreUnreadNames, sharedNameLabels } from './discovery.ts';
import { type Extra, readExtras } from './extras.ts';
import { configFile, secretFile } from './files.ts';
import { withFolderClaims } from './folders.ts';
import { localNames } from './hosts-file.ts';
import { addIngress } from './ingress.ts';
import { withKomposeLabels } from './kompose.ts';
import { addLogins } from './logins.ts';
import { ignoreNetworks } from './networks.ts';
import { KINDS } from './objects.ts';
import { patched } from './patch.ts';
import { podTemplate } from './pod.ts';
import { addNetworkPolicies } from './policies.ts';
import { addPublishedPorts } from './ports.ts';
import { addAutoscaler, addDisruptionBudget } from './scaling.ts';
import { ignoreUnsupported } from './unsupported.ts';
import { workload } from './workloads.ts';

export type { Defined, External } from './context.ts';

export interface Manifests {
  /** In the order of `KINDS`, with no namespace. */
  readonly objects: readonly Defined[];
  /** Those of `x-kubernetes.manifests`, as they are listed. */
  readonly extras: readonly Extra[];
  readonly external: readonly External[];
  /** The project with a volume for each of its folders that has a claim. */
  readonly withClaims: Project;
}

/** The objects that make up a project on Kubernetes. Throws one error that holds every problem found. */
export function translateManifests(written: Project, options: ManifestOptions): Manifests {
  const harvest: Harvest = { objects: [], external: [], problems: [] };
  const unlabelled = withKomposeLabels(openContext(written, options, harvest));
  const project = withFolderClaims(openContext(unlabelled, options, harvest));
  const root = openContext(project, options, harvest);
  const files = { configs: addFiles(root, 'configs'), secrets: addFiles(root, 'secrets') };
  const mounted = new Set([...project.services.values()].flatMap(volumesOf));
  for (const [key, volume] of project.volumes) if (mounted.has(key)) addClaim(root.at('volumes', key), key, volume);
  const logins = addLogins(root);
  const directory = openDirectory(root);
  const inHostsFiles = new Set<string>();

  for (const [key, service] of project.services) {
    const context = { ...root.at('services', key), key, service };
    ignoreUnsupported(context);
    ignoreUnreadNames(context);
    addPublishedPorts(context);
    const names = { ...localNames(context, directory), labels: sharedNameLabels(directory, key) };
    for (const { target } of names.lines) if (target !== undefined) inHostsFiles.add(target);
    const own = patched(context, workload(root, context, podTemplate(context, files, logins.get(key), names)));
    context.add(own);
    addAutoscaler(context, own);
    addDisruptionBudget(context, own);
    addIngress(context);
  }
  addHostNames(root, directory, inHostsFiles);
  addNetworkPolicies(root);
  ignoreNetworks(root);
  if (project.models.size > 0) root.ignore(['models']);

  const objects = distinct(root, harvest.objects);
  const extras = readExtras(root, objects);
  const isProvided = ({ kind, name }: External) =>
    extras.some(({ object }) => object.kind === kind && object.metadata.name === name);
  throwProblems(harvest.problems);
  return {
    objects: KINDS.flatMap(({ kind }) => objects.filter(({ object }) => object.kind === kind)).map(withoutUnset),
    extras,
    external: harvest.external.filter((each) => !isProvided(each)),
    withClaims: project,
  };
}

function addFiles(root: Context, section: 'configs' | 'secrets') {
  const { project } = root;
  const used = new Set(
    [...project.services.values()].flatMap((service) => service[section] ?? []).map(({ source }) => source),
  );
  const translate = section === 'configs' ? configFile : secretFile;
  return new Map(
    [...project[section]].map(([key, file]) => [key, translate(root.at(section, key), key, file, used.has(key))]),
  );
}

/** Two keys may stand for one object only on purpose: by giving it the same `name`, or as one service's host names. */
function distinct({ project, fail }: Context, all: readonly Defined[]): Defined[] {
  const byName = new Map<string, Defined>();
  const clashing = new Set<string>();
  const volumeName = ({ path: [, key] }: Defined) => project.volumes.get(String(key))?.name ?? Symbol();
  for (const each of all) {
    const { kind, metadata } = each.object;
    const first = byName.get(`${kind}/${metadata.name}`) ?? each;
    byName.set(`${kind}/${metadata.name}`, first);
    const isOtherVolume = first !== each && kind === 'PersistentVolumeClaim' && volumeName(first) !== volumeName(each);
    const key = formatPath(each.path);
    if ((!isOtherVolume && isDeepStrictEqual(first.object, each.object)) || clashing.has(key)) continue;
    clashing.add(key);
    fail(each.path, `and ${formatPath(first.path)} would both be the ${kind} ${metadata.name}`, 'Rename one of them.');
  }
  return [...byName.values()];
}

const withoutUnset = ({ path, object }: Defined): Defined => ({ path, object: JSON.parse(JSON.stringify(object)) });
