import type { Cluster } from '../../src/clients/kubernetes/cluster.ts';
import { hasStatus } from '../../src/clients/kubernetes/failure.ts';
import { streamLogs } from '../../src/clients/kubernetes/stream.ts';
import type { OutputChunk } from '../../src/clients/net/process.ts';
import { isOwnedBy, ownedBy, SERVICE_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import { validName } from '../../src/compose/translate/kubernetes/names.ts';
import { replicaOfPod } from '../../src/package/installer/operating.ts';
import { groupBy, mapBounded } from '../collections.ts';
import { type LogReader, type LogSource, type OpenLog, unmaskable } from '../logs/source.ts';
import { type Kubernetes, ownContainer, readObject, readOwned, WORKLOADS } from './live.ts';
import { secretNamesIn } from './secret-names.ts';
import type { ContainerStatus, Pod } from './watched.ts';

/** Pods are found by their labels, whatever kind of workload has made them. */
export function logReader(kube: Kubernetes, cluster: Cluster, isChosen: (key: string) => boolean): LogReader {
  const { client, namespace, installation } = kube;
  const learnSecrets = secretLearner(kube);
  return async () => {
    const listed = await client.list<Pod>({ apiVersion: 'v1', resource: 'pods', namespace }, ownedBy(installation));
    const pods = listed
      .filter(({ metadata }) => isOwnedBy(installation, metadata) && metadata.labels?.[SERVICE_LABEL])
      .sort((a, b) => a.metadata.creationTimestamp.localeCompare(b.metadata.creationTimestamp));
    const chosen = [...groupBy(pods, ({ metadata }) => metadata.labels?.[SERVICE_LABEL] ?? '')].filter(([key]) =>
      isChosen(key),
    );
    return {
      sources: chosen.flatMap(([key, own]) => sourcesOf(cluster, namespace, key, own)),
      isInstalled: pods.length > 0 || (await readOwned(kube, WORKLOADS)).length > 0,
      secrets: await learnSecrets(pods),
    };
  };
}

function sourcesOf(cluster: Cluster, namespace: string, key: string, pods: readonly Pod[]): LogSource[] {
  // A pod that has failed, or is on its way out, is followed by another of the same replica.
  const hasSeveral =
    pods.filter(({ metadata, status }) => !metadata.deletionTimestamp && status?.phase !== 'Failed').length > 1;
  return pods.flatMap(({ metadata, status: { initContainerStatuses = [], containerStatuses = [] } = {} }) => {
    const address = { apiVersion: 'v1', resource: 'pods', namespace, name: metadata.name };
    const own = ownContainer(validName(key), containerStatuses);
    const containers = [...initContainerStatuses.filter(isOfInterest), ...(own ? [own] : [])];
    return containers.flatMap((container): LogSource[] => {
      const { name, state, lastState, restartCount } = container;
      const opener =
        (isPrevious: boolean): OpenLog =>
        async ({ since, tail, follow, signal }) => {
          const query = { container: name, timestamps: 'true', previous: `${isPrevious}`, follow: `${follow}` };
          const range = { sinceTime: since?.replace(/\..*/, 'Z'), tailLines: tail?.toString() };
          // A pod may go at any moment, and the container before the present one may have been cleared away.
          const answer = await streamLogs(cluster, address, { ...query, ...range }, signal).catch((error: unknown) => {
            if (hasStatus(error, 404) || (isPrevious && hasStatus(error, 400))) return [];
            throw error;
          });
          return chunksOf(answer);
        };
      const runs = [
        ...(lastState?.terminated ? [opener(true)] : []),
        ...(state?.running || state?.terminated ? [opener(false)] : []),
      ];
      const source = {
        id: `${metadata.uid}/${name}`,
        service: container === own ? key : `${key}-${name}`,
        replica: hasSeveral ? replicaOfPod(metadata.name) : undefined,
        isRunning: Boolean(state?.running),
        state: `${restartCount} ${Object.keys(state ?? {})}`,
      };
      return runs.length > 0 ? [{ ...source, runs }] : [];
    });
  });
}

/** The steps of `pre_start`, and any other init container that keeps the service from starting. */
const isOfInterest = ({ name, state, lastState }: ContainerStatus) =>
  name.startsWith('pre-start-') || Boolean((state?.terminated ?? lastState?.terminated)?.exitCode);

/** What the kubelet answers for a container that is gone, though the pod still names it. */
const CLEARED_AWAY = /^unable to retrieve container logs for /;

async function* chunksOf(answer: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<OutputChunk> {
  let isFirst = true;
  for await (const data of answer) {
    if (isFirst && CLEARED_AWAY.test(data.toString('latin1', 0, 100))) return;
    isFirst = false;
    yield { stream: 'stdout', data };
  }
}

/** Reads the secrets of each pod that is new, since an upgrade may have changed their values. */
function secretLearner(kube: Kubernetes) {
  const [seenPods, seenValues, denied] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const read = (name: string) =>
    readObject(kube, { kind: 'Secret', name }).catch((error: unknown) => {
      if (!hasStatus(error, 403)) throw error;
      if (!denied.has(name)) kube.warn(unmaskable(name, 'you may not read it'));
      denied.add(name);
    });
  return async (pods: readonly Pod[]): Promise<Buffer[]> => {
    const fresh = pods.filter(({ metadata }) => !seenPods.has(metadata.uid));
    const secrets = await mapBounded([...new Set(fresh.flatMap(({ spec }) => secretNamesIn(spec)))], read);
    const values = secrets.flatMap((secret) => (secret?.kind === 'Secret' ? Object.values(secret.data ?? {}) : []));
    const unseen = values.filter((value) => !seenValues.has(value));
    for (const { metadata } of fresh) seenPods.add(metadata.uid);
    for (const value of unseen) seenValues.add(value);
    return unseen.map((value) => Buffer.from(value, 'base64'));
  };
}
