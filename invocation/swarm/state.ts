import { digestPart } from '../../src/compose/translate/fingerprint.ts';
import { LOGIN_LABEL, NAME_LABEL, VALUE_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { FileSpec, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { SIGNATURES_LABEL } from './secret-signatures.ts';

// The form in which specs are compared: two that mean the same to Swarm have the same state.

/** The value that means "not set", for the fields where that is not an empty value. */
const DEFAULTS = new Map<string, unknown>([
  ['Condition', 'any'],
  ['FailureAction', 'pause'],
  ['Isolation', 'default'],
  ['Mode', 'vip'],
  ['Order', 'stop-first'],
  ['Parallelism', 1],
  ['Runtime', 'container'],
]);

/** Fields for which zero, false or an empty object differs from absence. */
const SET_WHEN_EMPTY =
  /\.(Init|StopGracePeriod|RestartPolicy\.Delay|Parallelism|Replicas|Global|GlobalJob|File\.Mode|Soft|Hard)$/;

/** The keys of these are the user's own. */
const USER_MAPS = new Set(['Labels', 'Options', 'DriverOpts', 'Sysctls']);

/** Counters, and IDs that stand beside a name. */
const IGNORED = new Set(['ForceUpdate', 'ConfigID', 'SecretID']);

export function serviceState(spec: ServiceSpec, networkNames: ReadonlyMap<string, string>): unknown {
  const { ContainerSpec: container, Networks = [], Placement } = spec.TaskTemplate;
  const credentials = container.Privileges?.CredentialSpec;
  const credentialConfig = container.Configs?.find(({ ConfigID }) => ConfigID && ConfigID === credentials?.Config);
  const login = spec.Labels[LOGIN_LABEL];
  const networks = Networks.map((to) => ({ ...to, Target: networkNames.get(to.Target) ?? to.Target }));
  const policy = ({ MaxFailureRatio = 0, ...rest }: Partial<NonNullable<ServiceSpec['UpdateConfig']>> = {}) => ({
    ...rest,
    // The engine keeps the ratio in 32 bits.
    MaxFailureRatio: Number(Math.fround(MaxFailureRatio).toPrecision(6)),
  });
  return normalized('', {
    ...spec,
    Labels: { ...spec.Labels, ...(login && { [LOGIN_LABEL]: digestPart(login) }) },
    UpdateConfig: policy(spec.UpdateConfig),
    RollbackConfig: policy(spec.RollbackConfig),
    EndpointSpec: {
      ...spec.EndpointSpec,
      Ports: sortBy(spec.EndpointSpec?.Ports, (port) => [port.PublishedPort ?? 0, port.TargetPort, port.Protocol]),
    },
    TaskTemplate: {
      ...spec.TaskTemplate,
      Networks: sortBy(networks, ({ Target }) => [Target]),
      // Platforms follow from the image's digest.
      Placement: { ...Placement, Platforms: undefined },
      ContainerSpec: {
        ...container,
        Privileges: {
          ...container.Privileges,
          CredentialSpec: { ...credentials, Config: credentialConfig?.ConfigName ?? credentials?.Config },
        },
        Configs: sortBy(container.Configs, ({ File }) => [File?.Name]),
        Secrets: sortBy(container.Secrets, ({ File }) => [File.Name]),
      },
    },
  });
}

/** The name says what the content is, so only the user's labels can differ. */
export function fileState({ Labels }: FileSpec): unknown {
  const { [NAME_LABEL]: _name, [VALUE_LABEL]: _value, [SIGNATURES_LABEL]: _signatures, ...own } = Labels;
  return { Labels: own };
}

function normalized(path: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => normalized(path, item));
  if (typeof value !== 'object' || value === null) return value;
  const fields = Object.entries(value).flatMap(([key, field]) => {
    const kept = USER_MAPS.has(key) ? field : normalized(`${path}.${key}`, field);
    if (kept === undefined || kept === null || IGNORED.has(key) || DEFAULTS.get(key) === kept) return [];
    return isEmpty(kept) && !SET_WHEN_EMPTY.test(`${path}.${key}`) ? [] : [[key, kept]];
  });
  return Object.fromEntries(fields);
}

const isEmpty = (value: NonNullable<unknown>) => (typeof value === 'object' ? Object.keys(value).length === 0 : !value);

function sortBy<Item>(items: readonly Item[] | undefined, keyOf: (item: Item) => unknown[]): Item[] | undefined {
  return items?.toSorted((a, b) => (keyOf(a).join('\0') < keyOf(b).join('\0') ? -1 : 1));
}
