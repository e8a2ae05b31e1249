import { backoffFor, retry, waitUntil } from '../../src/base/retry.ts';
import { ApiError, hasStatus } from '../../src/clients/kubernetes/failure.ts';
import type { ImageFacts } from '../../src/compose/translate/kubernetes/context.ts';
import { validName } from '../../src/compose/translate/kubernetes/names.ts';
import type { Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import { templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { parseAccounts } from './accounts.ts';
import { type Kubernetes, ownContainer } from './live.ts';
import { holds, type Pod } from './watched.ts';
import { createNamespace } from './writes.ts';

const TIMEOUT_SECONDS = 60;
const SERVICE_ACCOUNT_TIMEOUT_MS = 10_000;
const NOBODY = 65534;

/** It answers in the pod's status, so no right to read logs is needed. That holds 4 KiB, and loses what came first. */
const SCRIPT = `for file in passwd group; do
  echo "[$file]"
  [ ! -e /etc/$file ] || while IFS=: read -r name x id group rest || [ "$name" ]; do
    [ $file = passwd ] || group=
    echo "$name::$id:$group"
  done </etc/$file || exit
done >/dev/termination-log`;

/** Asks an image that no registry will show, by running its shell for a moment. Gives no facts if that cannot be done. */
export async function tryImage(kube: Kubernetes, workload: Workload): Promise<ImageFacts> {
  const { client, namespace, installation } = kube;
  const name = validName(`${installation}-${workload.metadata.name}-image-trial`);
  const address = { apiVersion: 'v1', resource: 'pods', namespace, name };
  const labels = { 'stowage.io/trial': validName(installation) };
  const remove = async () => {
    const pod = await client.get(address);
    if (pod?.metadata.labels?.['stowage.io/trial'] === labels['stowage.io/trial'])
      await client.delete(address, { gracePeriodSeconds: 0, preconditions: { uid: pod.metadata.uid } });
  };
  const create = () =>
    retry(() => client.create(address, { metadata: { name, labels }, spec: trialSpec(workload) }), {
      // A new namespace gets its service account a moment later.
      isTransient: (error) => hasStatus(error, 403) && error.message.includes('error looking up service account'),
      backoff: backoffFor(SERVICE_ACCOUNT_TIMEOUT_MS),
    });

  let facts: ImageFacts | undefined;
  try {
    // A run that was killed may have left one.
    await remove();
    await create().catch(async (error: unknown) => {
      if (!hasStatus(error, 404) || error.said?.details.kind !== 'namespaces') throw error;
      if (await createNamespace(kube)) kube.print(`Creating namespace ${namespace}`);
      await create();
    });
    await waitUntil(async () => {
      facts = factsFrom(await client.get<Pod>(address));
      return facts !== undefined;
    }, TIMEOUT_SECONDS * 1000);
    await remove();
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
  }
  return facts ?? {};
}

/** It meets every level of Pod Security, and has none of the service's files, variables or labels. */
function trialSpec(workload: Workload) {
  const { containers, imagePullSecrets, affinity, nodeSelector, tolerations } = templateOf(workload).spec;
  const { image, imagePullPolicy, resources } = ownContainer(workload.metadata.name, containers) ?? {};
  const securityContext = {
    runAsUser: NOBODY,
    runAsNonRoot: true,
    allowPrivilegeEscalation: false,
    capabilities: { drop: ['ALL'] },
    seccompProfile: { type: 'RuntimeDefault' },
  };
  // A quota may demand that amounts are set. The service's own may not fit beside its running pod.
  const small = resources && { limits: { cpu: '100m', memory: '64Mi' } };
  const command = ['/bin/sh', '-c', SCRIPT];
  return {
    containers: [
      { name: 'trial', image, imagePullPolicy, command, workingDir: '/', securityContext, resources: small },
    ],
    restartPolicy: 'Never',
    activeDeadlineSeconds: TIMEOUT_SECONDS,
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    imagePullSecrets,
    nodeSelector,
    tolerations,
    affinity: affinity?.nodeAffinity && { nodeAffinity: affinity.nodeAffinity },
  };
}

/** Nothing while the pod may yet answer. */
function factsFrom(pod: Pod | undefined): ImageFacts | undefined {
  const { terminated, waiting } = pod?.status?.containerStatuses?.[0]?.state ?? {};
  const { reason = '', message = '' } = terminated ?? waiting ?? {};
  if (/StartError|CannotRun|ContainerError/.test(reason))
    return /\/bin\/sh.*(no such file|not found)/is.test(message) ? { hasShell: false } : {};
  if (terminated) {
    const [, passwd, group] = /^\[passwd\]\n(.*)\[group\]\n(.*)$/s.exec(message) ?? [];
    const isWhole = terminated.exitCode === 0 && passwd !== undefined && group !== undefined;
    return { hasShell: true, ...(isWhole && { accounts: parseAccounts(passwd, group) }) };
  }
  const isHopeless = /Image|Error/.test(reason) || holds(pod?.status?.conditions, 'PodScheduled', 'False');
  return !pod || isHopeless || pod.status?.phase === 'Failed' ? {} : undefined;
}
