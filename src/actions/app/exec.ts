import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import type { ClusterChoice } from '../../clients/kubernetes/kubeconfig/find.ts';
import { declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Host } from '../host.ts';
import { placeAgain } from '../inputs/placement.ts';
import type { Destination, StartProcess } from '../operate/replica.ts';
import { runSession, type SessionStreams } from '../operate/session.ts';
import { identityValues } from '../records/receipts.ts';
import { requireInstallation } from '../records/state.ts';
import { settleInterrupted } from '../recovery/recover.ts';

export interface ExecOptions extends ClusterChoice, SessionStreams {
  /** As the prefix of its logs names it. By default it is the first that can be reached. */
  readonly replica?: string;
  /** Aborting it lets go of the command, which may run on. */
  readonly signal?: AbortSignal;
}

export interface ExecResult {
  readonly exitCode: number;
}

/** Runs a command in a service's container. No installer takes part, as CNAB has no way to pass a terminal. */
export async function exec(
  host: Host,
  installation: string,
  { service, command }: { readonly service: string; readonly command: readonly string[] },
  options: ExecOptions,
): Promise<ExecResult> {
  if (!command[0]) {
    throw new StowageError('exec needs a command', {
      code: 'invalid-value',
      hint: `Give it after --, as in "docker-app exec ${installation} ${service} -- sh".`,
    });
  }
  await settleInterrupted(host, installation);
  const { current } = await requireInstallation(host, installation);
  const id = own(await identityValues(host, current), PARAMETER_NAMES.installationId[0])?.toString();
  const start = await findContainer(host, current, { installation, service, replica: options.replica, id }, options);
  const exitCode = await runSession(start, command, options, {
    reporter: host.reporter,
    signal: host.cancellation?.(),
  });
  return { exitCode };
}

/** Goes to the place that the installation's record names. */
async function findContainer(
  host: Host,
  current: Claim,
  destination: Destination,
  choice: ClusterChoice,
): Promise<StartProcess> {
  const { bundle, parameters } = current;
  if (!declaredName(bundle.parameters, PARAMETER_NAMES.orchestrator)) {
    throw new StowageError(`bundle "${bundle.name}" does not say where its services run`, {
      code: 'not-found',
      hint: "Use the cluster's own tools, or a bundle that Stowage has made.",
    });
  }
  const cluster = (await placeAgain(host, current, choice)).kubernetes?.cluster;
  if (!cluster) return (await import('../operate/swarm-task.ts')).findTask(host.target, destination);
  const recorded = own(parameters, declaredName(bundle.parameters, PARAMETER_NAMES.kubernetesNamespace) ?? '');
  const namespace = recorded?.toString() || cluster.namespace || 'default';
  return (await import('../operate/pod.ts')).findPod(cluster, namespace, destination);
}
