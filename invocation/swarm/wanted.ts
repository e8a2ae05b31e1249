import { randomBytes } from 'node:crypto';
import type { RegistryAuth } from '../../src/compose/images/registry-auth.ts';
import type { Project } from '../../src/compose/model.ts';
import { fingerprint, saltOf } from '../../src/compose/translate/fingerprint.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { IMAGE_LABEL, LOGIN_LABEL, NAME_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { type Stack, translateStack } from '../../src/compose/translate/swarm/stack.ts';
import { unsupportedKeys } from '../../src/compose/translate/swarm/unsupported.ts';
import type { RenderedApp } from '../orchestrator.ts';
import { checkAgainstCluster } from './checks.ts';
import { withSensitiveLabel } from './fields.ts';
import { pinImages } from './images.ts';
import type { Swarm } from './manager.ts';
import { changedNetworkKeys, withLargeEnoughSubnets } from './networks.ts';
import { NETWORK_STATE, type Wanted } from './resources.ts';
import { byRelevance, type Snapshot } from './snapshot.ts';
import { fileState, serviceState } from './state.ts';

const newSalt = () => randomBytes(16).toString('hex');

/** The objects that a deployment stands for on this swarm, once all its checks have passed. */
export async function wantedResources(swarm: Swarm, app: RenderedApp, snapshot: Snapshot): Promise<Wanted[]> {
  const { project } = app;
  const { own } = snapshot;
  for (const warning of unsupportedKeys(project, swarm.apiVersion)) swarm.warn(warning);
  const stack = translateStack(project, {
    stack: swarm.stack,
    apiVersion: swarm.apiVersion,
    readFile: (path) => app.readFile(path),
    suppliedSecret: (name) => app.suppliedSecret(name),
    stored: { config: byRelevance(own.config, own.service), secret: byRelevance(own.secret, own.service) },
    // Only secrets use it, and Node takes milliseconds to load its cryptography.
    salt: project.secrets.size > 0 ? newSalt() : '',
  });
  await checkAgainstCluster(swarm, project, stack, snapshot);
  warnOfImmutables(swarm, project, stack, snapshot);

  const live = new Map(own.service.map(({ Spec }) => [Spec.Name, Spec]));
  const loginFor = ({ Labels }: ServiceSpec) => app.registryAuth(Labels[IMAGE_LABEL] ?? '');
  const specs = stack.service.map(({ spec }) => spec);
  const services = (await pinImages(swarm, specs, live, loginFor)).map((pinned): Wanted => {
    const login = loginFor(pinned);
    const spec = withLoginLabel(withSensitiveLabel('service', pinned, project), login, live.get(pinned.Name));
    return { kind: 'service', name: spec.Name, state: serviceState(spec, snapshot.networkNames), spec, login };
  });
  const networks = withLargeEnoughSubnets(
    swarm,
    stack.network.map(({ spec }) => spec),
    specs,
    snapshot.all.network,
  );
  return [
    ...services,
    ...networks.map((spec): Wanted => ({ kind: 'network', name: spec.Name, state: NETWORK_STATE, spec })),
    ...(['config', 'secret'] as const).flatMap((kind) =>
      stack[kind]
        .map(({ spec }) => withSensitiveLabel(kind, spec, project))
        .map((spec): Wanted => ({ kind, name: spec.Name, state: fileState(spec), spec })),
    ),
  ];
}

/** The engine never shows a service's login. The label lets a new one, such as a renewed token, count as a change. */
function withLoginLabel(spec: ServiceSpec, login: RegistryAuth | undefined, live: ServiceSpec | undefined) {
  // Any update runs a job again, and a login is no reason for that.
  if (isJob(spec)) return spec;
  const before = live?.Labels[LOGIN_LABEL];
  const parts = [login?.username, login?.password, login?.identitytoken, login?.registrytoken];
  const label = login ? fingerprint(JSON.stringify(parts), saltOf(before) ?? newSalt()) : before;
  return label ? { ...spec, Labels: { ...spec.Labels, [LOGIN_LABEL]: label } } : spec;
}

function warnOfImmutables({ warn }: Swarm, project: Project, stack: Stack, { own }: Snapshot): void {
  for (const { path, spec } of stack.network) {
    const live = own.network.find(({ Name }) => Name === spec.Name);
    const keys = live ? changedNetworkKeys(live, spec) : [];
    if (keys.length === 0) continue;
    const complaint = `differs from the network ${spec.Name} in ${keys.join(', ')}, and Swarm cannot change a network`;
    warn(problemAt(project, path, complaint, 'It stays as it is; to replace it, give it another name.'));
  }
  for (const kind of ['config', 'secret'] as const) {
    for (const { path, spec } of stack[kind]) {
      const name = spec.Labels[NAME_LABEL];
      const isNamed = project[`${kind}s`].get(String(path[1]))?.name !== undefined && path.length === 2;
      if (!isNamed || name === spec.Name || own[kind].some(({ Spec }) => Spec.Name === spec.Name)) continue;
      warn(problemAt(project, path, `will be called ${spec.Name}, since Swarm cannot change the ${kind} ${name}`));
    }
  }
}
