import { openKubernetes } from '../../../invocation/kubernetes/index.ts';
import { openSwarm } from '../../../invocation/swarm/index.ts';
import { connect } from '../../../src/clients/docker/engine.ts';
import { disposableName, docker, dockerLines, inRig, stackObjects, updateService } from './engine.ts';
import { disposableNamespace, inKubernetes, rigCluster } from './kubernetes.ts';

// One installation, seen and edited as an operator would. `instances` are the running containers or pods of a service.

function onSwarm() {
  const name = disposableName('both');
  const described = async (kind) => {
    const ids = await stackObjects(name, kind);
    return ids.length > 0 ? JSON.parse(await docker(kind, 'inspect', ...ids)) : [];
  };
  const update = (service, ...flags) => updateService(`${name}_${service}`, ...flags);
  return {
    name,
    flags: [],
    upstream: { socketPath: process.env.DOCKER_HOST.replace('unix://', '') },
    open: async (relay, output) =>
      openSwarm({
        engine: await connect({ host: relay ? `tcp://${relay}` : process.env.DOCKER_HOST }),
        installation: name,
        ...output,
      }),
    instances: (service) =>
      dockerLines('ps', '--quiet', '--filter', `label=com.docker.swarm.service.name=${name}_${service}`),
    exec: (id, script) => docker('exec', id, 'sh', '-c', script),
    files: async () => [...(await described('config')), ...(await described('secret'))],
    versions: async () =>
      (await Promise.all(['service', 'config', 'secret'].map(described))).flat().map(({ Version }) => Version.Index),
    exists: async () => (await stackObjects(name, 'network')).length > 0,
    editByHand: (service) => update(service, '--env-add', 'ADDED=by-hand', '--env-add', 'LEVEL=edited'),
    touch: (service) => update(service, '--label-add', `touched=${Math.random()}`),
  };
}

function onKubernetes() {
  const name = disposableName('both');
  const namespace = disposableNamespace('both');
  const { kubectl } = namespace;
  const own = async (...kinds) =>
    (await Promise.all(kinds.map(namespace.list)))
      .flat()
      .filter(({ metadata }) => metadata.labels?.['stowage.io/installation']);
  const cluster = rigCluster();
  const { hostname, port } = new URL(cluster.server);
  return {
    name,
    flags: ['-o', 'kubernetes', '-n', namespace.name],
    upstream: { hostname, port, ca: cluster.authority },
    open: (relay, output) =>
      openKubernetes({
        cluster: relay ? { server: `http://${relay}`, token: cluster.token } : cluster,
        namespace: namespace.name,
        installation: name,
        ...output,
      }),
    instances: async (service) =>
      (await own('pods'))
        .filter(
          ({ metadata, status }) => metadata.labels['stowage.io/service'] === service && status.phase === 'Running',
        )
        .map(({ metadata }) => metadata.name),
    exec: (pod, script) => kubectl('exec', pod, '--', 'sh', '-c', script),
    files: () => own('configmaps', 'secrets'),
    // A controller's news of a workload moves its resource version, and only a write to it moves its generation.
    versions: async () =>
      (await own('deployments', 'services', 'configmaps', 'secrets')).map(
        ({ metadata }) => metadata.generation ?? metadata.resourceVersion,
      ),
    exists: () => kubectl('get', 'namespace', namespace.name).then(Boolean, () => false),
    editByHand: (service) => kubectl('set', 'env', `deployment/${service}`, 'ADDED=by-hand', 'LEVEL=edited'),
    touch: (service) => kubectl('label', '--overwrite', `deployment/${service}`, `touched=${Math.random()}`),
  };
}

export const TARGETS = [
  { title: 'Swarm', isThere: inRig, create: onSwarm },
  { title: 'Kubernetes', isThere: inKubernetes, create: onKubernetes },
];
