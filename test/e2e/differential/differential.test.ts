import { chmodSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../support/files.ts';
import { TARGETS } from '../support/both-targets.ts';
import { docker, dockerApp, eventually, removeImages, uniqueName } from '../support/index.ts';
import { inKubernetes, kube } from '../support/kubernetes.ts';
import { randomProject } from './project.ts';

const SEEDS = (process.env.STOWAGE_DIFFERENTIAL_SEEDS ?? '1 3 4').split(/\s+/).map(Number);
const REPOSITORY = `127.0.0.1:5000/${uniqueName('witness')}`;
const IMAGES = { root: `${REPOSITORY}:root`, app: `${REPOSITORY}:app` };

/** Longer than either target takes to start a container again. */
const SETTLING_MS = 8000;

/** What the platform itself sets. */
const OWN_VARIABLES = /^(HOSTNAME|KUBERNETES_\w+)=/;

async function onDisk({ files, executables, owned }) {
  const cwd = scratch(files);
  for (const path of executables) chmodSync(join(cwd, path), 0o755);
  for (const [path, owner] of Object.entries(owned)) {
    mkdirSync(join(cwd, path), { recursive: true });
    await execa('chown', ['-R', owner, path], { cwd });
  }
  return cwd;
}

async function underCompose(project, name) {
  const cwd = await onDisk(project);
  const compose = async (...args) =>
    (await execa('docker', ['compose', '-p', name, ...args], { cwd, stdin: 'ignore' })).stdout;
  onTestFinished(() => compose('down', '--volumes'));
  await compose('up', '-d');
  return { exec: (key, script) => compose('exec', '-T', key, 'sh', '-c', script) };
}

async function underStowage(project, { name, flags, instances, exec }) {
  const [app, cwd] = [dockerApp(), await onDisk(project)];
  await app.ok('init', name, { cwd });
  // Nothing may lead back to the project's folder.
  const { exitCode, stderr } = await app(
    'install',
    join(cwd, `${name}.dockerapp`),
    '--driver',
    'local',
    ...flags,
    ...project.waitFlags,
  );
  expect(exitCode, stderr).toBe(0);
  return { exec: async (key, script) => exec((await instances(key))[0], script) };
}

/** Flat, so that a difference takes one line. */
async function observe({ exec }, { names, waits }) {
  const readLog = async () => (await exec('api', 'cat /journal/log')).split('\n');
  const servers = Object.keys(names);
  await eventually(
    async () => expect(await readLog()).toEqual(expect.arrayContaining(servers.map((key) => `${key} serves`))),
    150_000,
  );
  await new Promise((resolve) => setTimeout(resolve, SETTLING_MS));

  const seen = {};
  for (const line of (await exec('api', 'cd /journal && grep -H "" *.seen')).split('\n')) {
    const [, key, what, value] = /^(\w+)\.seen:(.*?): ?(.*)$/.exec(line) ?? expect.unreachable(line);
    const variables = what === 'environment' && Buffer.from(value, 'base64').toString().split('\0');
    seen[`${key} ${what}`] = variables
      ? variables.filter((entry) => entry && !OWN_VARIABLES.test(entry)).sort()
      : value;
  }
  for (const key of servers) {
    // A name may take a moment to follow its container's health.
    const ask = (name) =>
      `echo $(for try in 1 2 3 4 5; do timeout 3 wget -qO- ${name}:8000 2>/dev/null && break; sleep 1; done)`;
    const answers = (await exec(key, `${names[key].map(ask).join('; ')}; echo end`)).split('\n');
    for (const [index, name] of names[key].entries()) seen[`${key} calls ${name}`] = answers[index];
  }
  const log = await readLog();
  for (const event of log) seen[`${event}, times`] = log.filter((other) => other === event).length;
  for (const [first, then] of waits) seen[`${first} before ${then}`] = log.slice(0, log.indexOf(then)).includes(first);
  return seen;
}

/** The one difference that is expected: Kubernetes gives a pod's `fsGroup` every ConfigMap and `emptyDir` that it mounts. */
async function withPodGroups(reference, installation) {
  const { items } = await kube('GET', `/api/v1/pods?labelSelector=stowage.io/installation=${installation}`);
  const groups = new Map(
    items.map(({ spec }) => [
      spec.containers[0].env.find(({ name }) => name === 'NAME').value,
      spec.securityContext.fsGroup,
    ]),
  );
  return Object.fromEntries(
    Object.entries(reference).map(([what, value]) => {
      const [, key] = /^(\w+) owner \/(?:etc|dev\/shm|mnt\/(?:conf|hidden|memory))/.exec(what) ?? [];
      return [what, groups.get(key) ? value.replace(/\d+$/, groups.get(key)) : value];
    }),
  );
}

const differences = (reference, seen) =>
  [...new Set([...Object.keys(reference), ...Object.keys(seen)])]
    .map((what) => [what, JSON.stringify(reference[what]), JSON.stringify(seen[what])])
    .filter(([, expected, got]) => expected !== got)
    .map(([what, expected, got]) => `${what}: ${got}, and under Compose ${expected}`);

describe.skipIf(!inKubernetes())('containers see what they do under docker compose up', () => {
  beforeAll(async () => {
    for (const [user, tag] of Object.entries(IMAGES)) {
      await docker(
        'build',
        '--quiet',
        '--push',
        '--tag',
        tag,
        '--build-arg',
        `IMAGE_USER=${user}`,
        join(import.meta.dirname, 'image'),
      );
    }
    return () => removeImages(REPOSITORY);
  });

  test.for(SEEDS)('in the project of seed %i', { timeout: 360_000 }, async (seed) => {
    const name = uniqueName('reference');
    const project = randomProject(seed, name, IMAGES);
    const places = TARGETS.map(({ create }) => create());
    const starts = [underCompose(project, name), ...places.map((place) => underStowage(project, place))];
    const looks = starts.map(async (start) => observe(await start, project));
    // None may still be installing when the test cleans up.
    await Promise.allSettled(looks);
    const [reference, swarm, kubernetes] = await Promise.all(looks);

    // Agreement means nothing if the project does not work.
    for (const [what, value] of Object.entries(reference)) {
      if (/ calls | before /.test(what)) expect(value, what).toBeTruthy();
      if (what.endsWith(', times')) expect(value, what).toBe(1);
    }
    const onSwarm = differences(reference, swarm);
    const onKubernetes = differences(await withPodGroups(reference, places[1].name), kubernetes);
    expect({ onSwarm, onKubernetes }, project.files['compose.yaml']).toEqual({ onSwarm: [], onKubernetes: [] });
  });
});
