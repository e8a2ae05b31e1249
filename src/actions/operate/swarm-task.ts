import { StowageError } from '../../base/errors.ts';
import { shellWord } from '../../base/text/shell.ts';
import type { DockerContext } from '../../clients/docker/context.ts';
import { connect, type Engine, engineMessage } from '../../clients/docker/engine.ts';
import { execInContainer } from '../../clients/docker/exec.ts';
import { OWNER_LABELS, STACK_LABEL, serviceKey, serviceName } from '../../compose/translate/swarm/labels.ts';
import { checkServiceNames, replicaOfTask } from '../../package/installer/operating.ts';
import { checkOwner, chooseReplica, type Destination, type StartProcess } from './replica.ts';

interface Task {
  readonly NodeID: string;
  readonly Slot?: number;
  readonly DesiredState: string;
  readonly Status: { readonly State: string; readonly ContainerStatus?: { readonly ContainerID?: string } };
}

interface SwarmNode {
  readonly ID: string;
  readonly Description?: { readonly Hostname?: string };
  readonly Status?: { readonly Addr?: string };
}

/** An engine can run a command only in its own containers, so a task on the manager is preferred. */
export async function findTask({ endpoint }: DockerContext, destination: Destination): Promise<StartProcess> {
  const engine = await connect(endpoint);
  const explain = (cause: unknown): never => {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`a call to the swarm at ${engine.host} failed: ${engineMessage(cause)}`, { cause });
  };
  const { container, node, isLocal } = chooseReplica(
    await runningTasks(engine, destination).catch(explain),
    destination,
  );
  if (isLocal) return (request) => execInContainer(engine, container, request).catch(explain);

  const [name = node?.ID, address] = [node?.Description?.Hostname, node?.Status?.Addr];
  const isUsable = address !== undefined && address !== '0.0.0.0';
  const host = isUsable ? (address.includes(':') ? `[${address}]` : address) : name;
  throw new StowageError(
    `${destination.service} runs on the node ${name}, and Swarm cannot run a command there from ${engine.host}`,
    {
      code: 'unreachable',
      hint: `Run "docker -H ${shellWord(`ssh://${host}`)} exec -it ${container.slice(0, 12)} COMMAND", or the same without -H on that node.`,
    },
  );
}

async function runningTasks({ client }: Engine, destination: Destination) {
  const { installation, service } = destination;
  const services = await client.listServices({ filters: { label: [`${STACK_LABEL}=${installation}`] } });
  checkOwner(
    destination,
    services.map(({ Spec }) => Spec?.Labels?.[OWNER_LABELS.id]),
  );
  checkServiceNames(
    installation,
    [service],
    services.map(({ Spec }) => serviceKey(installation, Spec?.Name ?? '')),
  );
  const { ID = '', Spec } = services.find((each) => each.Spec?.Name === serviceName(installation, service)) ?? {};
  const [tasks, nodes, local]: [Task[], SwarmNode[], { Id: string }[]] = await Promise.all([
    client.listTasks({ filters: { service: [ID] } }),
    client.listNodes(),
    client.listContainers({ filters: { label: [`com.docker.swarm.service.id=${ID}`] } }),
  ]);
  const running = tasks.flatMap(({ NodeID, Slot, DesiredState, Status }) => {
    const container = Status.ContainerStatus?.ContainerID;
    // A task is `starting` until its healthcheck passes, which is just when one may want to look inside.
    if (!container || !['starting', 'running'].includes(Status.State) || ['shutdown', 'remove'].includes(DesiredState))
      return [];
    const node = nodes.find((each) => each.ID === NodeID);
    const name = replicaOfTask(Spec?.Mode ?? {}, Slot, node?.Description?.Hostname ?? NodeID);
    return { name, container, node, isLocal: local.some(({ Id }) => Id === container) };
  });
  return running.sort(
    (a, b) => Number(b.isLocal) - Number(a.isLocal) || a.name.localeCompare(b.name, 'en', { numeric: true }),
  );
}
