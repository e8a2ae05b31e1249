import { type Codec, type Model, refine, shortFor } from './codec.ts';
import { dictionary, list, oneOrMore, references } from './collections.ts';
import { command, healthTest } from './commands.ts';
import { deploy } from './deploy.ts';
import { build, develop, hook, preStartHook } from './development.ts';
import { freeForm } from './free-form.ts';
import { blkioConfig, devices, extraHosts, gpus, ulimits } from './host.ts';
import { kubernetesService } from './kubernetes.ts';
import { mount } from './mounts.ts';
import { object } from './object.ts';
import { ports } from './ports.ts';
import { fileGrants } from './resources.ts';
import {
  between,
  boolean,
  count,
  cpus,
  duration,
  environment,
  flag,
  integer,
  labels,
  nonEmptyText,
  oneOf,
  options,
  path,
  scalar,
  size,
  sizeOrUnlimited,
  text,
  texts,
} from './scalars.ts';

const healthcheck = object({
  test: healthTest,
  timeout: duration,
  interval: duration,
  retries: count,
  start_period: duration,
  start_interval: duration,
  disable: flag,
});

const attachment = object({
  aliases: texts,
  driver_opts: options,
  ipv4_address: text,
  ipv6_address: text,
  gw_priority: integer,
  interface_name: text,
  link_local_ips: texts,
  mac_address: text,
  priority: integer,
});

export const networkAttachment: typeof attachment = {
  ...attachment,
  write(value) {
    const written = attachment.write(value);
    return written instanceof Map && written.size === 0 ? null : written;
  },
};

const dependencySettings = object({
  condition: oneOf('service_started', 'service_healthy', 'service_completed_successfully'),
  restart: boolean,
  required: boolean,
});

type Dependency = Model<typeof dependencySettings> & Required<Pick<Model<typeof dependencySettings>, 'condition'>>;

const dependencies = references<Dependency>({
  read(node, at) {
    const settings = dependencySettings.read(node, at);
    return settings && { ...settings, condition: settings.condition ?? 'service_started' };
  },
  write: dependencySettings.write,
});

const dependsOn: typeof dependencies = {
  ...dependencies,
  // A list where that says it all, because `docker stack deploy` takes nothing else.
  write: (all) =>
    [...all.values()].every((each) => each.condition === 'service_started' && Object.keys(each).length === 1)
      ? texts.write([...all.keys()])
      : dependencies.write(all),
};

/** Profiles have done their work once the file is loaded. Written out, they would hide the service from the next reader. */
const profiles: Codec<readonly string[]> = { ...texts, write: () => undefined };

const pullPolicy = scalar('a policy such as always, never or missing', (value) =>
  /^(always|never|build|if_not_present|missing|refresh|daily|weekly|every_(\d+[wdhms])+)$/.test(value)
    ? value
    : undefined,
);

const microseconds = refine(text, (value, node, at) =>
  /^-?\d+$/.test(value) || duration.read(node, at) !== undefined ? value : undefined,
);

/** In the order in which Docker writes them. */
const fields = {
  annotations: labels,
  attach: boolean,
  blkio_config: blkioConfig,
  build,
  cap_add: texts,
  cap_drop: texts,
  cgroup: oneOf('host', 'private'),
  cgroupns_mode: text,
  cgroup_parent: text,
  command,
  configs: fileGrants,
  container_name: text,
  cpu_count: count,
  cpu_percent: between(0, 100),
  cpu_period: microseconds,
  cpu_quota: microseconds,
  cpu_rt_period: microseconds,
  cpu_rt_runtime: microseconds,
  cpu_shares: count,
  cpus,
  cpuset: text,
  credential_spec: object({ config: text, file: text, registry: text }),
  depends_on: dependsOn,
  deploy,
  develop,
  device_cgroup_rules: texts,
  devices,
  dns: oneOrMore(text),
  dns_opt: texts,
  dns_search: oneOrMore(text),
  domainname: text,
  entrypoint: command,
  environment,
  expose: texts,
  external_links: texts,
  extra_hosts: extraHosts,
  gpus,
  group_add: texts,
  hostname: text,
  healthcheck,
  image: nonEmptyText,
  init: boolean,
  ipc: text,
  isolation: text,
  labels,
  links: texts,
  logging: object({ driver: text, options }),
  mac_address: text,
  mem_limit: sizeOrUnlimited,
  mem_reservation: size,
  mem_swappiness: between(-1, 100),
  memswap_limit: sizeOrUnlimited,
  models: references(object({ endpoint_var: text, model_var: text })),
  network_mode: text,
  networks: references(networkAttachment),
  oom_kill_disable: flag,
  pid: text,
  pids_limit: integer,
  platform: text,
  ports,
  post_start: list(hook),
  pre_start: list(preStartHook),
  pre_stop: list(hook),
  privileged: flag,
  profiles,
  provider: object({ type: text, options: dictionary(freeForm) }, ['type']),
  pull_policy: pullPolicy,
  pull_refresh_after: text,
  read_only: flag,
  restart: text,
  runtime: text,
  scale: count,
  secrets: fileGrants,
  security_opt: texts,
  shm_size: size,
  stdin_open: flag,
  stop_grace_period: duration,
  stop_signal: text,
  storage_opt: options,
  sysctls: labels,
  tmpfs: oneOrMore(text),
  tty: flag,
  ulimits,
  use_api_socket: flag,
  user: text,
  oom_score_adj: between(-1000, 1000),
  userns_mode: text,
  uts: text,
  volume_driver: text,
  volumes: list(mount, ({ target }) => target),
  volumes_from: texts,
  working_dir: text,
  'x-kubernetes': kubernetesService,
};

export const service = object(fields);

/** A service as it is written, with the keys that loading works into the others. */
export const serviceDefinition = object({
  ...fields,
  extends: shortFor('service', object({ service: nonEmptyText, file: path }, ['service'])),
  env_file: oneOrMore(shortFor('path', object({ path, required: boolean, format: oneOf('raw') }, ['path']))),
  label_file: oneOrMore(path),
});
