import type { KeyPath, Project, Service } from '../../model.ts';

/** What a step has in common with its service. */
const INHERITED = [
  'volumes',
  'tmpfs',
  'networks',
  'configs',
  'secrets',
  'dns',
  'dns_search',
  'dns_opt',
  'extra_hosts',
] as const;

const stepKey = (key: string, index: number) => `${key}-pre-start-${index + 1}`;

/** Swarm has no init containers, so each step of `pre_start` becomes a job that the next, or the service, waits for. */
export function withPreStartJobs(project: Project): Project {
  const origins = new Map<unknown, { key: string; index: number }>();
  const services = [...project.services].flatMap(([key, service]): [string, Service][] => {
    let { depends_on } = service;
    const steps = (service.pre_start ?? []).map((hook, index): [string, Service] => {
      const step = { ...stepOf(service, hook), depends_on };
      origins.set(stepKey(key, index), { key, index });
      depends_on = new Map([[stepKey(key, index), { condition: 'service_completed_successfully' }]]);
      return [stepKey(key, index), step];
    });
    return steps.length > 0 ? [...steps, [key, { ...service, depends_on }]] : [[key, service]];
  });
  if (origins.size === 0) return project;

  /** Where the file has what a step is made of. */
  const written = (path: KeyPath): KeyPath => {
    const [section, name, field, entry] = path;
    const origin = section === 'services' ? origins.get(name) : undefined;
    if (!origin) return path;
    const hook = project.services.get(origin.key)?.pre_start?.[origin.index];
    const isInherited =
      field === 'environment' ? !hook?.environment?.has(String(entry)) : INHERITED.some((each) => each === field);
    return ['services', origin.key, ...(isInherited ? [] : ['pre_start', origin.index]), ...path.slice(2)];
  };
  return {
    ...project,
    services: new Map(services),
    placeOf: (path) => project.placeOf(written(path)),
    asWritten: (path, text) => project.asWritten(written(path), text),
  };
}

function stepOf(service: Service, hook: NonNullable<Service['pre_start']>[number]): Service {
  const inherited: Service = Object.fromEntries(
    INHERITED.flatMap((key) => (service[key] ? [[key, service[key]]] : [])),
  );
  const { constraints } = service.deploy?.placement ?? {};
  const isOff = (service.deploy?.replicas ?? service.scale) === 0;
  return {
    ...inherited,
    // A step must not answer to the service's names.
    networks: service.networks && new Map([...service.networks.keys()].map((network) => [network, {}])),
    image: hook.image ?? service.image,
    command: hook.command,
    user: hook.user ?? (hook.image ? undefined : service.user),
    working_dir: hook.working_dir ?? service.working_dir,
    environment: new Map([...(service.environment ?? []), ...(hook.environment ?? [])]),
    deploy: { ...(constraints && { placement: { constraints } }), ...(isOff && { replicas: 0 }) },
  };
}
