import { resolve } from 'node:path';
import { digestOf } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { isLoopback } from '../../base/text/loopback.ts';
import type { Cluster } from '../../clients/kubernetes/cluster.ts';
import { type ClusterChoice, type Found, findAccess } from '../../clients/kubernetes/kubeconfig/find.ts';
import { readKubeconfig, selectContext, usualKubeconfigFiles } from '../../clients/kubernetes/kubeconfig/read.ts';
import { logIn, serverOf } from '../../clients/kubernetes/kubeconfig/resolve.ts';
import type { Host } from '../host.ts';
import type { ClusterNote } from '../store/notes.ts';

export interface ChosenCluster {
  readonly cluster: Cluster;
  readonly note: ClusterNote;
}

/** The cluster that the flags name, else the one that the installation is on, else the user's current one. */
export async function chooseCluster(host: Host, choice: ClusterChoice, earlier?: ClusterNote): Promise<ChosenCluster> {
  // Records in a cluster are about that cluster, whatever another machine called it and however it got there.
  const home = (await host.clusterStore?.location())?.kubernetes;
  if (home) return { cluster: home.cluster, note: noteOf(home.found) };
  const found = findCluster(host, choice, earlier);
  return { cluster: await logIn(found), note: noteOf(found) };
}

export function findCluster(host: Host, choice: ClusterChoice, earlier?: ClusterNote): Found {
  const named = choice.kubeconfig || choice.kubernetesContext;
  const found = earlier && !named ? findAgain(host, earlier) : findOnceMore(host, choice, earlier);
  const note = noteOf(found);
  if (earlier && !isSame(earlier, note)) {
    host.reporter.warn({ message: `the installation was on ${earlier.server}, and the flags name ${note.server}` });
  }
  host.reporter.debug(`cluster: ${note.server}, from ${note.files?.join(', ') ?? found.cluster.file}`);
  return found;
}

/** In a file that is named again, the installation's context wins over the one that is current now. */
function findOnceMore(host: Host, choice: ClusterChoice, earlier?: ClusterNote): Found {
  const inFile =
    earlier && choice.kubeconfig && !choice.kubernetesContext && inFiles(host, [choice.kubeconfig], earlier);
  return inFile || findAccess(choice, host.target, host);
}

/** `kubectl config use-context` must never move an installation. */
function findAgain(host: Host, earlier: ClusterNote): Found {
  const known =
    earlier.files && (inFiles(host, earlier.files, earlier) ?? inFiles(host, usualKubeconfigFiles(host), earlier));
  const found = known || findAccess({}, host.target, host);
  const note = noteOf(found);
  if (isSame(earlier, note)) return found;
  throw new StowageError(`the installation is on ${earlier.server}, but your configuration leads to ${note.server}`, {
    hint: 'Name its cluster with --kubeconfig or --kubernetes-context.',
  });
}

function inFiles({ cwd, env }: Host, files: readonly string[], earlier: ClusterNote): Found | undefined {
  const config = readKubeconfig(files.map((file) => resolve(cwd, file)));
  if (!config || earlier.context === undefined || !config.contexts.has(earlier.context)) return undefined;
  const found = { ...selectContext(config, earlier.context), files: config.files, env };
  return isSame(earlier, noteOf(found)) ? found : undefined;
}

function noteOf(found: Found): ClusterNote {
  const { server, authority } = serverOf(found);
  const { origin, pathname } = new URL(server);
  return {
    server: origin + pathname.replace(/\/$/, ''),
    authority: authority && digestOf(authority),
    files: found.files && [...found.files],
    context: found.context,
  };
}

/** kind and minikube change their port and keep their authority. One company's clusters may share theirs. */
function isSame(one: ClusterNote, other: ClusterNote): boolean {
  const sameAuthority = one.authority !== undefined && one.authority === other.authority;
  return (
    one.server === other.server ||
    (sameAuthority && [one, other].every(({ server }) => isLoopback(new URL(server).hostname)))
  );
}
