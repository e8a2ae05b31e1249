import { randomBytes } from 'node:crypto';
import type { Problem } from '../../src/base/errors.ts';
import { canonicalJson } from '../../src/base/json/canonical.ts';
import { mapValues, own } from '../../src/base/json/value.ts';
import type { Project } from '../../src/compose/model.ts';
import { fingerprint, saltOf } from '../../src/compose/translate/fingerprint.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { objectName } from '../../src/compose/translate/swarm/labels.ts';
import type { Driver, Labels, Mount, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { unescapeFromSwarm } from '../../src/templating/swarm/escape.ts';
import type { DataMount } from '../data/hidden.ts';
import { isNamed, isOwnData } from '../data/homes.ts';
import type { DataRecord } from '../data/record.ts';
import type { Swarm } from './manager.ts';

interface EngineVolume {
  readonly Name: string;
  readonly Driver: string;
  readonly Options?: Labels | null;
  readonly Labels?: Labels | null;
}

/** An engine sees only its own volumes. */
export interface ManagerVolumes {
  readonly nodeId: string;
  readonly volumes: ReadonlyMap<string, EngineVolume>;
}

export async function readManagerVolumes({ api, nodes }: Swarm): Promise<ManagerVolumes> {
  const [only, other] = nodes.filter(({ Spec }) => Spec.Role === 'manager');
  const [{ Volumes }, nodeId] = await Promise.all([
    api<{ Volumes: EngineVolume[] | null }>('GET', '/volumes'),
    only && !other ? only.ID : api<{ Swarm: { NodeID: string } }>('GET', '/info').then(({ Swarm }) => Swarm.NodeID),
  ]);
  return { nodeId, volumes: new Map(Volumes?.map((volume) => [volume.Name, volume])) };
}

/** On the volume that notes which files of the package another volume was given: that one's name. */
export const STATE_OF_LABEL = 'io.stowage.state-of';

export const isStateVolume = ({ Labels }: EngineVolume): boolean => Labels?.[STATE_OF_LABEL] !== undefined;

export const mountsOf = (spec: ServiceSpec): readonly Mount[] => spec.TaskTemplate.ContainerSpec.Mounts ?? [];

export function dataIdOf({ Type, Source }: Mount): string | undefined {
  if (!Source) return undefined;
  return Type === 'bind' ? `folder ${Source.replace(/(.)\/+$/, '$1')}` : `volume ${Source}`;
}

export const dataMountsOf = (spec: ServiceSpec): DataMount[] =>
  mountsOf(spec).map((mount) => ({
    target: mount.Target,
    source: dataIdOf(mount),
    subpath: mount.VolumeOptions?.Subpath,
    isAnonymousVolume: mount.Type === 'volume' && !mount.Source,
    isReadOnly: mount.ReadOnly,
  }));

/** The IDs of the volumes and folders in which a service keeps data. */
export const writtenData = (spec: ServiceSpec): string[] =>
  dataMountsOf(spec).flatMap(({ source, isReadOnly }) => (source && !isReadOnly && isOwnData(source) ? source : []));

/** The mount of an external volume carries no definition. */
const isExternal = ({ VolumeOptions }: Mount) => !VolumeOptions?.Labels;

const hasTemplate = (text: string) => /\{\{/.test(text.replace(/\{\{"\{+"\}\}/g, ''));

const NOT_ON_DISK = /^(nfs\d?|cifs|smb\d?|ceph|glusterfs|fuse.*|davfs|9p|tmpfs)$/;

/** Whether a mount is of a named volume on the disk of one node. A template in its name makes one for each task. */
export function isNodeLocal(mount: Mount, { volumes }: ManagerVolumes): boolean {
  const { Type, Source = '', VolumeOptions } = mount;
  if (Type !== 'volume' || !Source || hasTemplate(Source)) return false;
  const existing = volumes.get(Source);
  if (isExternal(mount) && !existing) return false;
  const driver = isExternal(mount)
    ? { Name: existing?.Driver, Options: existing?.Options }
    : VolumeOptions?.DriverConfig;
  return (driver?.Name || 'local') === 'local' && !NOT_ON_DISK.test(driver?.Options?.type ?? '');
}

function definitionOf(driver: { Name?: string; Options?: Driver['Options'] | null } | undefined): string {
  const options = mapValues(driver?.Options ?? {}, (value) => unescapeFromSwarm(value));
  return canonicalJson({ driver: (driver?.Name || 'local').replace(/:latest$/, ''), options });
}

/** The options may hold a password, so the record has only their fingerprint. */
export function optionsFingerprint(mount: Mount, earlier?: string): string {
  return fingerprint(
    definitionOf(mount.VolumeOptions?.DriverConfig),
    saltOf(earlier) ?? randomBytes(16).toString('hex'),
  );
}

interface Evidence {
  readonly live: readonly ServiceSpec[];
  readonly manager: ManagerVolumes;
  readonly record: DataRecord;
  /** The ID of the node on which each volume is used, by the ID of the data. */
  readonly homes: ReadonlyMap<string, { readonly id: string }>;
  readonly startAfresh: readonly string[];
}

/**
 * A node keeps a volume as it first created it, whatever a later mount says. So a deploy that changes the definition is
 * refused, and one that finds it changed already is warned.
 */
export function redefinedVolumes(swarm: Swarm, project: Project, specs: readonly ServiceSpec[], evidence: Evidence) {
  const { live, manager, record, homes, startAfresh } = evidence;
  const refusals: Problem[] = [];
  const redefined: { id: string; key: string }[] = [];
  for (const [key, volume] of project.volumes) {
    const name = objectName(swarm.stack, key, volume);
    const id = `volume ${name}`;
    const mountIn = (all: readonly ServiceSpec[]) =>
      all.flatMap(mountsOf).find((mount) => mount.Type === 'volume' && mount.Source === name && !isExternal(mount));
    const [wanted, running] = [mountIn(specs), mountIn(live)];
    // A template gives each task options of its own.
    if (!wanted || Object.values(wanted.VolumeOptions?.DriverConfig?.Options ?? {}).some(hasTemplate)) continue;
    const definition = definitionOf(wanted.VolumeOptions?.DriverConfig);
    const isAsRunning = running && definitionOf(running.VolumeOptions?.DriverConfig) === definition;
    const [home, existing, recorded] = [homes.get(id)?.id, manager.volumes.get(name), own(record, id)?.options];
    const isOnManager = home ? home === manager.nodeId : existing !== undefined || swarm.nodes.length === 1;

    const differs = isOnManager
      ? existing && definitionOf({ Name: existing.Driver, Options: existing.Options }) !== definition
      : recorded
        ? optionsFingerprint(wanted, recorded) !== recorded
        : running && !isAsRunning;
    if (!differs) continue;
    // Another node's volumes cannot be seen from here, so there the user's word counts.
    if (!isOnManager && isNamed({ id, key }, startAfresh)) {
      redefined.push({ id, key });
      continue;
    }
    const complaint = `has another driver or driver_opts than the volume ${name}, which Docker would go on using as it is`;
    const removal = isOnManager
      ? `run "docker volume rm ${name}"`
      : `run "docker volume rm ${name}" on the nodes, and give --start-afresh ${key}`;
    const hint = `Give the volume another name. Or uninstall, and ${removal}.`;
    const problem = problemAt(project, ['volumes', key], complaint, hint);
    if (isAsRunning) swarm.warn(problem);
    else refusals.push(problem);
  }
  return { refusals, redefined };
}
