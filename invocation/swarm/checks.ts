import { type Problem, throwProblems } from '../../src/base/errors.ts';
import { ifMissing } from '../../src/clients/docker/engine.ts';
import type { Project } from '../../src/compose/model.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { isBuiltInNetwork } from '../../src/compose/translate/swarm/networks.ts';
import { portsClash } from '../../src/compose/translate/swarm/ports.ts';
import type { Labels, PortConfig } from '../../src/compose/translate/swarm/spec.ts';
import type { External, Stack } from '../../src/compose/translate/swarm/stack.ts';
import { mapBounded } from '../collections.ts';
import { type Kind, pathOf } from './api.ts';
import type { Swarm } from './manager.ts';
import { type Snapshot, type SwarmObjects, stackOf } from './snapshot.ts';

/** Throws for all that the swarm would refuse half way, or that would touch another's object. */
export async function checkAgainstCluster(swarm: Swarm, project: Project, wanted: Stack, { all }: Snapshot) {
  const externals = await mapBounded(wanted.external, (external) => checkExternal(swarm, project, external, all));
  throwProblems([
    ...externals.filter((problem) => problem !== undefined),
    ...takenNames(swarm, project, wanted, all),
    ...takenPorts(swarm, project, wanted, all),
  ]);
}

async function checkExternal(swarm: Swarm, project: Project, { kind, name, path }: External, all: SwarmObjects) {
  const create = `docker ${kind} create${kind === 'network' ? ' --driver overlay' : ''} ${name}`;
  const hint = `Create it with "${create}${kind === 'config' || kind === 'secret' ? ' FILE' : ''}".`;
  const missing = (where: string) => problemAt(project, path, `is external, but ${where} has no ${kind} ${name}`, hint);
  if (kind === 'volume') {
    if (await swarm.api('GET', pathOf(kind, name)).catch(ifMissing)) return undefined;
    if (swarm.nodes.length === 1) return missing('the swarm');
    // A manager sees only its own volumes.
    swarm.warn({ ...missing('this manager'), hint: 'A node that lacks it will create an empty one.' });
    return undefined;
  }
  if (kind !== 'network') return all[kind].some(({ Spec }) => Spec.Name === name) ? undefined : missing('the swarm');
  const networks = all.network.filter(({ Name }) => Name === name);
  if (isBuiltInNetwork(name) || networks.some(({ Scope }) => Scope === 'swarm')) return undefined;
  if (networks.length === 0) return missing('the swarm');
  return problemAt(project, path, `is the network ${name}, which is local to one node`, `Remove it. ${hint}`);
}

function takenNames({ stack }: Swarm, project: Project, wanted: Stack, all: SwarmObjects): Problem[] {
  const kinds: readonly Kind[] = ['network', 'secret', 'config', 'service'];
  return kinds.flatMap((kind) => {
    const specs = kind === 'network' ? all.network : all[kind].map(({ Spec }) => Spec);
    // Swarm takes names that differ only in case for the same.
    const others = new Map(
      specs.filter((spec) => stackOf(spec) !== stack).map((spec) => [spec.Name.toLowerCase(), spec]),
    );
    return wanted[kind].flatMap(({ path, spec: { Name } }) => {
      const holder = others.get(Name.toLowerCase());
      const hint = `Choose another name${kind === 'service' ? '' : ', or declare it external'}.`;
      if (holder)
        return problemAt(project, path, `needs the name of the ${kind} ${holder.Name}, ${whose(holder)}`, hint);
      // A failed `docker stack deploy` with "driver: bridge" leaves such a network behind.
      const isLocal = kind === 'network' && all.network.some((live) => live.Name === Name && live.Scope !== 'swarm');
      const remove = `Remove it with "docker network rm ${Name}".`;
      return isLocal ? problemAt(project, path, `exists as ${Name}, but is local to one node`, remove) : [];
    });
  });
}

function takenPorts({ stack }: Swarm, project: Project, wanted: Stack, all: SwarmObjects): Problem[] {
  const holders = new Map<number | undefined, { port: PortConfig; service: string }[]>();
  const hold = (service: string, ports: readonly PortConfig[] = []) => {
    for (const port of ports)
      holders.set(port.PublishedPort, [...(holders.get(port.PublishedPort) ?? []), { port, service }]);
  };
  for (const { Spec, Endpoint } of all.service) {
    if (stackOf(Spec) !== stack) hold(Spec.Name, [...(Spec.EndpointSpec?.Ports ?? []), ...(Endpoint?.Ports ?? [])]);
  }
  return wanted.service.flatMap(({ path, spec }) => {
    const problems = (spec.EndpointSpec?.Ports ?? []).flatMap((port) => {
      const holder = holders.get(port.PublishedPort)?.find((held) => portsClash(held.port, port));
      const complaint = `needs ${port.PublishedPort}/${port.Protocol}, which the service ${holder?.service} publishes`;
      return holder ? problemAt(project, [...path, 'ports'], complaint, 'Choose another port.') : [];
    });
    hold(spec.Name, spec.EndpointSpec?.Ports);
    return problems;
  });
}

function whose(spec: { readonly Labels: Labels }): string {
  const stack = stackOf(spec);
  return stack ? `which belongs to the stack ${stack}` : 'which is not part of this installation';
}
