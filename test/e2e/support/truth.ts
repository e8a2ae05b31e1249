import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { writeFiles } from '../../support/files.ts';
import { BUSYBOX, disposableName, docker, dockerLines, inRig, removeBuilds } from './engine.ts';
import { singleFile } from './hello.ts';
import { disposableNamespace, inKubernetes } from './kubernetes.ts';
import { dockerApp } from './run.ts';

/** A service that runs until it is stopped, and then ends at once on both targets. */
export const sleeper = (keys = {}) => ({
  image: BUSYBOX,
  command: ['sleep', '9999'],
  stop_grace_period: '1s',
  ...keys,
});

export const script = (text, keys = {}) => sleeper({ command: ['sh', '-c', text], ...keys });

/** The text of a single-file package. */
export const packageOf = (name, compose, parameters = {}) =>
  singleFile(name, stringify(compose), stringify(parameters));

/** A user with the package `app.dockerapp`, and a place for it. `write` replaces the package. */
function userAt(place, compose, parameters) {
  const app = dockerApp();
  const write = (...content) => writeFiles(app.cwd, { 'app.dockerapp': packageOf(place.name, ...content) });
  write(compose, parameters);
  const status = async () => JSON.parse(await app.ok('status', place.name, '--format', 'json'));
  const history = async () => JSON.parse(await app.ok('history', place.name, '--format', 'json'));
  return {
    ...place,
    app,
    write,
    status,
    history,
    install: (...flags) => app('install', 'app', ...place.flags, ...flags),
    upgrade: (...flags) => app('upgrade', place.name, '--app-name', 'app', ...flags),
  };
}

function onSwarm() {
  const name = disposableName('truth');
  const containers = (key) => dockerLines('ps', '-q', '--filter', `label=com.docker.swarm.service.name=${name}_${key}`);
  return {
    name,
    flags: [],
    storeFlags: ['--store', 'cluster'],
    nameOf: (key) => `${name}_${key}`,
    instances: containers,
    exec: async (key, text) => docker('exec', ...(await containers(key)).slice(0, 1), 'sh', '-c', text),
    removeByHand: (key) => docker('service', 'rm', `${name}_${key}`),
    removeAllByHand: () => docker('stack', 'rm', name),
    scaleByHand: (key, replicas) => docker('service', 'scale', '--detach', `${name}_${key}=${replicas}`),
    takeBack: (key) => docker('service', 'rollback', '--detach', `${name}_${key}`),
  };
}

function onKubernetes() {
  const { name, kubectl, list } = disposableNamespace('truth');
  onTestFinished(() => removeBuilds(name));
  const pods = async (key) =>
    (await list('pods'))
      .filter(({ metadata, status }) => metadata.labels['stowage.io/service'] === key && status.phase === 'Running')
      .filter(({ metadata }) => !metadata.deletionTimestamp)
      .map(({ metadata }) => metadata.name);
  return {
    name,
    flags: ['-n', name],
    storeFlags: ['--store', 'cluster', '-n', name],
    nameOf: (key) => key,
    instances: pods,
    exec: async (key, text) => kubectl('exec', ...(await pods(key)).slice(0, 1), '--', 'sh', '-c', text),
    removeByHand: (key) => kubectl('delete', 'deployment', key),
    removeAllByHand: () => execa('kubectl', ['delete', 'namespace', name, '--wait=false']),
    scaleByHand: (key, replicas) => kubectl('scale', `deployment/${key}`, `--replicas=${replicas}`),
    takeBack: (key) => kubectl('rollout', 'undo', `deployment/${key}`),
  };
}

/** `create(compose, parameters)` gives a user, and the ways of an operator to look at the installation and edit it. */
export const SWARM = { title: 'Swarm', isThere: inRig, create: (...content) => userAt(onSwarm(), ...content) };
export const KUBERNETES = {
  title: 'Kubernetes',
  isThere: inKubernetes,
  create: (...content) => userAt(onKubernetes(), ...content),
};
export const BOTH = [SWARM, KUBERNETES];

export const SUCCESS = { exitCode: 0 };

/** Builds an image whose `/release` holds this text, and which crashes if that is `broken`. */
export async function buildImage(tag, release, { push = true } = {}) {
  const input = `FROM ${BUSYBOX}\nRUN echo ${release} > /release\nCMD ["sh", "-c", "! grep -q broken /release && exec sleep 9999"]\n`;
  await execa('docker', ['build', '--quiet', '--tag', tag, '-'], { input });
  if (push) await docker('push', '--quiet', tag);
}
