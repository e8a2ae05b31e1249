import { randomBytes } from 'node:crypto';
import { throwProblems } from '../../src/base/errors.ts';
import { isObject } from '../../src/base/json/value.ts';
import type { RegistryAuth } from '../../src/compose/images/registry-auth.ts';
import type { Project } from '../../src/compose/model.ts';
import { refusedBySwarm, tooLargeForSwarm } from '../../src/compose/translate/checks/swarm.ts';
import { fingerprint, saltOf } from '../../src/compose/translate/fingerprint.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import {
  IMAGE_ID_LABEL,
  IMAGE_LABEL,
  LOGIN_LABEL,
  LOOPBACK_LABEL,
  NAME_LABEL,
} from '../../src/compose/translate/swarm/labels.ts';
import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { type Stack, translateStack } from '../../src/compose/translate/swarm/stack.ts';
import { unsupportedKeys } from '../../src/compose/translate/swarm/unsupported.ts';
import type { ServiceImages } from '../../src/package/installer/reports.ts';
import { mapBounded } from '../collections.ts';
import { needlessStarts } from '../data/homes.ts';
import type { DeployChoices, RenderedApp } from '../orchestrator.ts';
import type { Owner } from '../ownership.ts';
import { checkAgainstCluster } from './checks.ts';
import { type DataPlan, planData } from './data.ts';
import { withSensitiveLabel } from './fields.ts';
import { hasTagMoved, identityOf, pinImages } from './images.ts';
import { withoutNeedlessRun } from './jobs.ts';
import { openLoopbackPorts } from './loopback.ts';
import { keyOf, type Swarm } from './manager.ts';
import { changedNetworkKeys, withLargeEnoughSubnets } from './networks.ts';
import { withOwner } from './owner.ts';
import { NETWORK_STATE, type Wanted } from './resources.ts';
import type { Occupancy } from './room.ts';
import { packedVolumes, type Site, sitesOf, withPreparedLabel } from './sites.ts';
import { byRelevance, type Snapshot } from './snapshot.ts';
import { fileState, serviceState } from './state.ts';

const newSalt = () => randomBytes(16).toString('hex');

/** What a deployment stands for on this swarm. */
export interface WantedStack {
  readonly resources: readonly Wanted[];
  readonly data: DataPlan;
  readonly sites: ReadonlyMap<string, Site>;
  readonly images: ServiceImages;
}

interface Circumstances {
  readonly snapshot: Snapshot;
  occupancy(): Promise<Occupancy>;
  readonly choices: DeployChoices;
  readonly owner?: Owner;
}

/** Throws for what the file, the images or the swarm's other objects rule out. */
export async function wantedStack(swarm: Swarm, app: RenderedApp, circumstances: Circumstances): Promise<WantedStack> {
  const { snapshot, choices, owner } = circumstances;
  const { own, networkNames } = snapshot;
  const live = new Map(own.service.map(({ Spec }) => [Spec.Name, Spec]));
  const { project, opened } = openLoopbackPorts(swarm, app.project, live, choices.publishLoopback);
  for (const warning of unsupportedKeys(project, swarm.apiVersion)) swarm.warn(warning);
  const stack = translateStack(project, {
    stack: swarm.stack,
    apiVersion: swarm.apiVersion,
    hasSeveralNodes: swarm.nodes.length > 1,
    warn: swarm.warn,
    readFile: (path) => app.readFile(path),
    suppliedSecret: (name) => app.suppliedSecret(name),
    stored: { config: byRelevance(own.config, own.service), secret: byRelevance(own.secret, own.service) },
    // Only secrets use it, and Node takes milliseconds to load its cryptography.
    salt: project.secrets.size > 0 ? newSalt() : '',
  });
  throwProblems([...refusedBySwarm(project, swarm.stack), ...tooLargeForSwarm(project, stack)]);
  await checkAgainstCluster(swarm, project, stack, snapshot);
  warnOfImmutables(swarm, project, stack, snapshot);

  const loginFor = ({ Labels }: ServiceSpec) => app.registryAuth(Labels[IMAGE_LABEL] ?? '');
  const translated = stack.service.map(({ spec }) => spec);
  const pinned = await pinImages(swarm, translated, { project, choices, live, loginFor });
  const groundwork = new Map(stack.service.map((each) => [each.spec.Name, each.groundwork]));
  const suitManager = new Set(
    pinned
      .filter(({ Name, Labels }) => Labels[IMAGE_ID_LABEL] || groundwork.get(Name)?.volumes.length)
      .map(({ Name }) => Name),
  );
  const packed = packedVolumes([...groundwork.values()]);
  const { startAfresh = [], skippedJobs } = choices;
  const data = await planData(swarm, project, pinned, { ...circumstances, startAfresh, suitManager, packed });
  needlessStarts(startAfresh, data.restarted).forEach(swarm.warn);

  const sites = sitesOf(swarm, project, { specs: data.specs, groundwork, data, live });
  const placedSpecs = data.specs.map((spec) => withPreparedLabel(spec, sites.get(spec.Name)));
  const services = await mapBounded(placedSpecs, async (placed): Promise<Wanted> => {
    const [key, login, before] = [keyOf(swarm, placed), loginFor(placed), live.get(placed.Name)];
    const exposed = opened.has(key) ? { ...placed, Labels: { ...placed.Labels, [LOOPBACK_LABEL]: 'open' } } : placed;
    const labelled = withOwner(withLoginLabel(withSensitiveLabel('service', exposed, project), login, before), owner);
    const spec = withoutNeedlessRun(labelled, before, skippedJobs?.has(key) ?? false, networkNames);
    const hasFailed = choices.failedJobs?.has(key) ?? false;
    const mustRestart = hasFailed || (await hasTagMoved(swarm, spec, before));
    const state = serviceState(spec, networkNames);
    return {
      kind: 'service',
      name: spec.Name,
      state: hasFailed && isObject(state) ? { ...state, RunsAgain: true } : state,
      spec,
      login,
      mustRestart,
    };
  });
  const networks = withLargeEnoughSubnets(
    { ...swarm, nodes: swarm.nodes.length },
    stack.network.map(({ spec }) => spec),
    translated,
    snapshot.all.network,
  );
  const resources = [
    ...services,
    ...networks.map((spec): Wanted => ({ kind: 'network', name: spec.Name, state: NETWORK_STATE, spec })),
    ...(['config', 'secret'] as const).flatMap((kind) =>
      stack[kind]
        .map(({ spec }) => withSensitiveLabel(kind, spec, project))
        .map((spec): Wanted => ({ kind, name: spec.Name, state: fileState(spec), spec })),
    ),
  ];
  return {
    resources,
    data,
    sites,
    images: Object.fromEntries(pinned.map((spec) => [keyOf(swarm, spec), identityOf(spec)])),
  };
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
