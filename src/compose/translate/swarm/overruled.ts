import type { Project, Secret, Service, Volume } from '../../model.ts';
import { allBut, type Ignored, IS_EXTERNAL, inExternal, overruledInService, under, when } from '../overruled.ts';

/** The keys that Swarm reads elsewhere, and that have no effect beside what else the file says. */
export function overruledOnSwarm(project: Project): Ignored[] {
  const inEach = <T>(section: string, all: ReadonlyMap<string, T>, find: (value: T, key: string) => Ignored[]) =>
    [...all].flatMap(([key, value]) => under([section, key], find(value, key)));
  const mounts = [...project.services.values()].flatMap(({ volumes = [] }) => volumes);
  const mountedAs = (wanted: string) => new Set(mounts.flatMap(({ type, source }) => (type === wanted ? source : [])));
  const [asCluster, asPlain] = [mountedAs('cluster'), mountedAs('volume')];
  return [
    ...inEach('services', project.services, (service) => inService(service, project)),
    ...inEach('networks', project.networks, inExternal),
    ...inEach('volumes', project.volumes, (volume, key) => inVolume(volume, asCluster.has(key) && !asPlain.has(key))),
    ...inEach('configs', project.configs, inExternal),
    ...inEach('secrets', project.secrets, inSecret),
  ];
}

function inService(service: Service, { volumes }: Project): Ignored[] {
  const { mode = 'replicated', restart_policy, rollback_config, placement } = service.deploy ?? {};
  const neverAgain = restart_policy?.condition === 'none' ? restart_policy : {};
  return [
    ...overruledInService(service),
    ...under(
      ['deploy'],
      [
        ...under(['restart_policy'], allBut(['condition'], neverAgain, 'The condition is none.')),
        ...when(mode.endsWith('job') && rollback_config, ['rollback_config'], 'Swarm does not roll a job back.'),
        ...when(
          mode.startsWith('global') && placement?.preferences?.length,
          ['placement', 'preferences'],
          `In ${mode} mode every node gets a task.`,
        ),
      ],
    ),
    ...(service.volumes ?? []).flatMap(({ type, source = '', volume, image }, index) => {
      const labelsExternal = type === 'volume' && volume?.labels?.size && volumes.get(source)?.external;
      return [
        ...when(image && type !== 'image', ['volumes', index, 'image']),
        ...when(labelsExternal, ['volumes', index, 'volume', 'labels'], IS_EXTERNAL),
      ];
    }),
  ];
}

function inVolume(volume: Volume, isClusterVolume: boolean): Ignored[] {
  if (volume.external)
    return [...inExternal(volume), ...when(volume['x-cluster-spec'], ['x-cluster-spec'], IS_EXTERNAL)];
  return isClusterVolume ? allBut(['name'], volume, 'A mount of "type: cluster" creates no volume.') : [];
}

function inSecret(secret: Secret): Ignored[] {
  if (secret.external) return inExternal(secret);
  if (!secret.driver) return when(secret.driver_opts?.size, ['driver_opts'], 'The secret has no driver.');
  return (['file', 'environment'] as const).flatMap((key) => when(secret[key], [key], 'The driver gives the value.'));
}
