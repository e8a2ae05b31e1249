import fc from 'fast-check';
import { stringify } from 'yaml';

/** The numeric owner that each value of `user` stands for in the image. */
const USERS = { app: '1000:1000', other: '1001:1002', 1000: '1000:1000', '1001:1002': '1001:1002', root: '0:0' };
const TEXTS = [
  'plain',
  'two words',
  '',
  '$$HOME',
  '$$(id)',
  'a=b',
  '"quoted"',
  "it's",
  'é☃',
  '010',
  'no',
  '${WORD}',
  '${UNSET:-d}',
  'x${UNSET}y',
];

function randomOf(seed) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 2000 });
  const pick = (choices) => choices[numbers.pop() % choices.length];
  return { pick, coin: () => pick([true, false]), some: (choices) => choices.filter(() => pick([true, false])) };
}

/**
 * Each gives a service some keys, and the project what those need. `look` names a path for the service to describe.
 * A writable folder on the host is given to the service's user, as a project's instructions would say.
 */
const FEATURES = {
  environment({ service, random }) {
    for (const name of random.some(['T_A', 'T_B', 't.dotted'])) service.environment[name] = random.pick(TEXTS);
    for (const name of random.some(['WORD', 'PASSED_UNSET'])) service.environment[name] = null;
  },
  env_file({ service, random }) {
    service.env_file = random.pick(['.env', 'a.env', ['a.env', '.env']]);
  },
  override({ key, override, random }) {
    override[key] = { environment: { T_B: random.pick(TEXTS), T_LAYER: 'override' } };
  },
  profiles({ service }) {
    service.profiles = ['full'];
  },
  command({ service, random }) {
    service.command = random.pick([[random.pick(TEXTS), random.pick(TEXTS)], `one "two words" '$\${WORD}' \${WORD}`]);
  },
  entrypoint({ service, random }) {
    service.entrypoint = random.pick(['witness own', ['/bin/sh', '/bin/witness', random.pick(TEXTS)]]);
  },
  working_dir({ service, random }) {
    service.working_dir = random.pick(['/srv/work', '/', '/mnt']);
  },
  group_add({ service }) {
    service.group_add = ['2000'];
  },
  read_only({ service }) {
    service.read_only = true;
  },
  volume({ key, service, volumes, look }) {
    volumes[`${key}-data`] = {};
    service.volumes.push(`${key}-data:${look('/srv/seeded')}`);
  },
  anonymousVolume({ service, look }) {
    service.volumes.push(look('/srv/scratch'));
  },
  dataFolder({ key, service, owned, owner, look }) {
    owned[`data/${key}`] = owner;
    service.volumes.push(`./data/${key}:${look('/mnt/data')}`);
  },
  packedFolder({ service, look, random }) {
    service.volumes.push(`./conf:${look(random.pick(['/mnt/conf', '/mnt/hidden']))}:ro`);
  },
  packedFile({ service, look }) {
    service.volumes.push(`./conf/app.ini:${look('/etc/app.ini')}:ro`);
  },
  writableFolder({ key, service, files, owned, owner, look }) {
    Object.assign(files, { [`site-${key}/index.html`]: key, [`site-${key}/css/a.css`]: 'a {}' });
    owned[`site-${key}`] = owner;
    service.volumes.push(`./site-${key}:${look('/mnt/site')}`);
  },
  configs({ service, configs, owner, look }) {
    // Compose copies inline content into the container: it refuses a read-only one, and root can write to the copy.
    const source = service.read_only || owner === USERS.root ? 'from-file' : 'inline';
    configs[source] = source === 'from-file' ? { file: './conf/app.ini' } : { content: 'word=${WORD}\n' };
    service.configs = [{ source, target: look('/etc/config.ini') }];
  },
  tmpfs({ service, look, random }) {
    const target = look('/mnt/memory');
    if (random.coin()) service.tmpfs = `${target}:size=8m`;
    else service.volumes.push({ type: 'tmpfs', target, tmpfs: { size: '4m' } });
  },
  shm_size({ service, look, random }) {
    service.shm_size = random.pick(['16m', '128m']);
    look('/dev/shm');
  },
};

/** Each gives a server another name, and returns that. */
const NAMES = {
  container_name(service, key, name) {
    service.container_name = `${name}_${key}_box`;
    return service.container_name;
  },
  hostname(service, key) {
    service.environment.HAS_HOSTNAME = '1';
    service.hostname = `${key.replace('_', '-')}-host`;
    return service.hostname;
  },
  alias(service, key) {
    service.networks = { default: { aliases: [`${key}.internal`] } };
    return `${key}.internal`;
  },
};

/**
 * A random Compose project called `name`, whose services run the image in image/. `images` has it by the image's own user.
 * It gives the project's `files`, the owner of each folder in `owned`, the `names` that each server can call, and in
 * `waits` the pairs of events whose order its `depends_on` settles.
 */
export function randomProject(seed, name, images) {
  const random = randomOf(seed);
  const project = { override: {}, volumes: { journal: {} }, configs: {}, owned: {}, files: {}, random };
  const services = {};
  const waits = [];
  const jobs = ['migrate', ...random.some(['seed'])];
  const servers = ['my_db', 'api', ...random.some(['web'])];
  const order = random.coin() ? [...jobs, ...servers] : [servers[0], ...jobs, ...servers.slice(1)];

  for (const [index, key] of order.entries()) {
    const [imageUser, user] = [random.pick(Object.keys(images)), random.coin() && random.pick(Object.keys(USERS))];
    const service = {
      image: images[imageUser],
      ...(user && { user }),
      environment: { NAME: key },
      volumes: ['journal:/journal'],
      stop_grace_period: '1s',
    };
    services[key] = service;
    const paths = [];
    const look = (path) => paths[paths.push(path) - 1];
    const parts = { ...project, key, service, owner: USERS[user || imageUser], look };
    for (const feature of random.some(Object.values(FEATURES))) feature(parts);
    service.environment.PATHS = paths.join(' ');

    if (jobs.includes(key)) {
      service.environment.IS_JOB = '1';
      if (random.coin()) service.restart = random.pick(['no', 'on-failure']);
    } else {
      // The rig's kernel carries no traffic for Swarm's virtual IPs.
      service.deploy = { endpoint_mode: 'dnsrr' };
      const test = `timeout 3 wget -qO- ${random.pick([key, '127.0.0.1'])}:8000`;
      service.healthcheck = { test, interval: '1s', timeout: '5s', retries: 60 };
      if (random.coin()) service.restart = random.pick(['always', 'unless-stopped']);
      if (random.coin()) service.expose = ['8000'];
      if (random.coin()) service.post_start = [{ command: ['sh', '-c', 'echo $$NAME post_start >>/journal/log'] }];
    }
    // The last one waits for every job, since a job that nothing waits for could as well be a server.
    const earlier = order.slice(0, index);
    const awaited = new Set([...random.some(earlier), ...(index === order.length - 1 ? jobs : [])]);
    for (const other of awaited) {
      const isJob = jobs.includes(other);
      const condition = isJob ? 'service_completed_successfully' : 'service_healthy';
      service.depends_on = { ...service.depends_on, [other]: { condition } };
      waits.push([`${other} ${isJob ? 'ended' : 'serves'}`, `${key} started`]);
    }
  }
  services.debug = {
    image: images.root,
    profiles: ['debug'],
    environment: { NAME: 'debug' },
    volumes: ['journal:/journal'],
  };

  const shared = servers.flatMap((key) => [
    key,
    ...random.some(Object.values(NAMES)).map((add) => add(services[key], key, name)),
  ]);
  const names = Object.fromEntries(servers.map((key) => [key, [...shared]]));
  if (random.coin()) {
    services.api.links = ['my_db:database'];
    names.api.push('database');
  }

  const { override, volumes, configs, owned, files } = project;
  Object.assign(files, {
    'compose.yaml': stringify({ services, volumes, configs }, { version: '1.1' }),
    'compose.override.yaml': stringify({ services: override }, { version: '1.1' }),
    '.env': 'COMPOSE_PROFILES=full\nWORD="a word"\nMADE=${WORD}/more\n',
    'a.env': "# A comment\nexport T_A='$literal'\nT_FILE=${WORD} # and another\n",
    'conf/app.ini': 'a = 1\n',
    'conf/README.md': 'Settings.\n',
    'conf/more/run.sh': '#!/bin/sh\n',
  });
  return { files, executables: ['conf/more/run.sh'], owned, names, waits, waitFlags: random.some(['--wait']) };
}
