import type { Problem, Warn } from '../base/errors.ts';
import { didYouMean } from '../base/text/nearest.ts';
import { type Budget, type Spender, sizeOf } from './budget.ts';
import type { KeyPath, Project, Service } from './model.ts';
import { formatPath } from './schema/cursor.ts';

type Section = 'networks' | 'volumes' | 'secrets' | 'configs' | 'models';

/** One problem for each network, volume, secret, config or model that a service uses and the file does not declare. */
export function undeclaredNames(project: Project, budget: Budget): Problem[] {
  return [...project.services].flatMap(([serviceName, service]) =>
    [...usedNames(service)].flatMap(([section, key, name]) => {
      if (project[section].has(name)) return [];
      const path: KeyPath = ['services', serviceName, section];
      const declare = `Declare it under the top-level "${section}" key${section === 'volumes' ? `, or write ./${name} for a path` : ''}.`;
      return {
        message: `${formatPath(path)} uses "${name}", which is not declared`,
        place: project.placeOf([...path, key]),
        hint: didYouMean(name, budget.candidates(project[section].keys())) ?? declare,
      };
    }),
  );
}

/** A target compares a service's mounts with one another, and Swarm repeats a volume's definition in each. */
export function payForMounts(project: Project, budget: Budget): void {
  for (const [key, { volumes = [], configs = [], secrets = [], tmpfs = [] }] of project.services) {
    const by = spenderAt(project, ['services', key]);
    budget.spend('mounts', volumes.length + configs.length + secrets.length + tmpfs.length, by);
    for (const { source = '' } of volumes) budget.spendSize(sizeOf(project.volumes.get(source)), by);
  }
}

function* usedNames(service: Service): Generator<[section: Section, key: string | number, name: string]> {
  for (const name of service.networks?.keys() ?? []) if (name !== 'default') yield ['networks', name, name];
  for (const name of service.models?.keys() ?? []) yield ['models', name, name];
  for (const [index, { type, source }] of service.volumes?.entries() ?? []) {
    if (type === 'volume' && source) yield ['volumes', index, source];
  }
  for (const section of ['secrets', 'configs'] as const) {
    for (const [index, { source }] of service[section]?.entries() ?? []) yield [section, index, source];
  }
}

/**
 * Drops dependencies on services that are not in the project, so that nothing waits for them. Unless `x-enabled` turned
 * it off, that is worth a warning, but no error, since `docker stack deploy` takes such files.
 */
export function dropAbsentDependencies(
  project: Project,
  disabled: ReadonlySet<string>,
  warn: Warn,
  budget: Budget,
): Project {
  const services = new Map(project.services);
  for (const [name, { depends_on, ...service }] of project.services) {
    const kept = new Map(depends_on);
    for (const [other, { required }] of kept) {
      if (services.has(other)) continue;
      kept.delete(other);
      if (disabled.has(other) || required === false) continue;
      warn({
        message: `services.${name}.depends_on names "${other}", which is not an active service, so it is ignored`,
        place: project.placeOf(['services', name, 'depends_on', other]),
        hint: didYouMean(other, budget.candidates(services.keys())),
      });
    }
    services.set(name, kept.size > 0 ? { ...service, depends_on: kept } : service);
  }
  return { ...project, services };
}

/** The place is looked up only for an error. */
export const spenderAt = (project: Project, path: KeyPath): Spender => ({
  subject: formatPath(path),
  get place() {
    return project.placeOf(path);
  },
});
