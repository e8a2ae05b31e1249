import { join } from 'node:path';
import { writeFiles } from '../../support/files.ts';
import { NODE_IP } from '../support/kubernetes.ts';
import { executable } from '../support/run.ts';
import { applicationOf, BUSYBOX } from './application.ts';

const NODES = [NODE_IP, '172.17.255.2'];

/** The commands of an operator who goes behind Stowage's back. */
const BY_HAND = {
  swarm: (name, key) => ({
    remove: ['docker', 'service', 'rm', `${name}_${key}`],
    stop: ['docker', 'service', 'scale', '--detach', `${name}_${key}=0`],
    edit: ['docker', 'service', 'update', '--detach', '--env-add', 'REV=edited', `${name}_${key}`],
  }),
  kubernetes: (name, key) => ({
    remove: ['kubectl', '-n', name, 'delete', 'deployment', key, '--wait=false'],
    stop: ['kubectl', '-n', name, 'scale', `deployment/${key}`, '--replicas=0'],
    edit: ['kubectl', '-n', name, 'set', 'env', `deployment/${key}`, 'REV=edited'],
  }),
};

/** One installation on a rig of two nodes, and all that a sequence can do to it or see of it. */
export function openWorld(rig, { target, name, ports, folder }) {
  const image = `127.0.0.1:5000/${name}`;
  writeFiles(
    folder,
    Object.fromEntries(
      ['', '2'].map((suffix) => [`app${suffix}.dockerapp`, applicationOf({ name, image, ports }, suffix)]),
    ),
  );
  const options = { cwd: folder, env: { DOCKER_CONFIG: join(folder, 'config') } };
  const inside = ([program, ...args], more = {}) => rig.inside(program)(args, { ...options, ...more });
  const app = (...args) => inside([executable('docker-app'), ...args]);

  /** What answers on a port, on whichever node. */
  const ask = async (port, path) => {
    const urls = NODES.map((node) => `${node}:${port}${path}`);
    const { stdout } = await inside(['curl', '-fs', '-m', '2', '--noproxy', '*', '-w', '%{http_code};', ...urls]);
    return stdout
      .split(';')
      .filter((part) => part.endsWith('200'))
      .map((part) => part.slice(0, -3).trim());
  };
  return {
    name,
    app,
    place: target === 'swarm' ? [] : ['-n', name],
    killedAfter: (seconds, ...args) =>
      inside(['sh', '-c', 'timeout -s KILL "$@"; exit $?', 'sh', seconds, executable('docker-app'), ...args]),
    killInstaller: () =>
      inside(['sh', '-c', 'docker kill $(docker ps -q --filter "label=io.stowage.installation=$0")', name]),
    byHand: (edit, key) => inside(BY_HAND[target](name, key)[edit]),
    async push(release) {
      const input = `FROM ${BUSYBOX}\nRUN echo ${release} > /release\n`;
      const { exitCode, stderr } = await inside(['docker', 'build', '--quiet', '--push', '--tag', image, '-'], {
        input,
      });
      if (exitCode !== 0) throw new Error(stderr);
    },
    web: () => ask(ports.web, '/'),
    rows: () => ask(ports.db, '/rows'),
    addRow: async (row) => (await ask(ports.db, `/cgi-bin/add?${row}`)).length > 0,
    history: async () => JSON.parse((await app('history', name, '--format', 'json')).stdout),
  };
}
