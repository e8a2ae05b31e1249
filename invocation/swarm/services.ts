import { backoffFor, type RetryPolicy, retry } from '../../src/base/retry.ts';
import { engineMessage } from '../../src/clients/docker/engine.ts';
import type { RegistryAuth } from '../../src/compose/images/registry-auth.ts';
import type { FileKind, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { compare } from '../plan.ts';
import { type Api, type LiveNetwork, type LiveService, pathOf } from './api.ts';
import type { Swarm } from './manager.ts';
import { isStale } from './retry.ts';
import { serviceState } from './state.ts';

/** The IDs of configs and secrets, by name. */
export type FileIds = Readonly<Record<FileKind, ReadonlyMap<string, string>>>;

/** Swarm changes a service's version as it works on it, and frees a port a moment after its service lets go. */
const whileBusy = (): RetryPolicy => ({
  isTransient: (error) => isStale(error) || /port '\d+' is already in use/.test(engineMessage(error)),
  backoff: backoffFor(15_000),
});

export async function createService({ api }: Swarm, spec: ServiceSpec, login?: RegistryAuth): Promise<void> {
  await retry(() => api('POST', '/services/create', { body: spec, login }), whileBusy());
}

/** Replaces the spec with what `change` makes of it. With no login given, the service keeps the one that it has. */
export function updateService(
  { api }: Swarm,
  service: LiveService,
  change: (live: ServiceSpec) => ServiceSpec,
  login?: RegistryAuth,
): Promise<void> {
  const path = pathOf('service', service.ID);
  const update = async (retries: number) => {
    const isRepeat = retries > 0;
    const { Spec, Version } = isRepeat ? await api<LiveService>('GET', path) : service;
    const body = change(Spec);
    // The answer to an update may be lost. A second one would run a job again, and forget what to roll back to.
    if (isRepeat && (await meanTheSame(api, Spec, body))) return;
    await api('POST', `${path}/update`, { query: { version: Version.Index }, body, login });
  };
  return retry(update, whileBusy());
}

/** Has Swarm replace the tasks of `spec`. Sent again after a lost answer, it does not do so twice. */
export function forceUpdate({ api }: Swarm, id: string, spec: ServiceSpec): Promise<void> {
  const ForceUpdate = (spec.TaskTemplate.ForceUpdate ?? 0) + 1;
  const body = { ...spec, TaskTemplate: { ...spec.TaskTemplate, ForceUpdate } };
  return retry(async () => {
    const { Spec, Version } = await api<LiveService>('GET', pathOf('service', id));
    if (Spec.TaskTemplate.ForceUpdate === ForceUpdate) return;
    await api('POST', `${pathOf('service', id)}/update`, { query: { version: Version.Index }, body });
  }, whileBusy());
}

/** An update that changes nothing, and so only clears the status of the last one. */
export function touchService({ api }: Swarm, { ID }: LiveService): Promise<unknown> {
  return retry(async () => {
    const { Spec, Version } = await api<LiveService>('GET', pathOf('service', ID));
    return api('POST', `${pathOf('service', ID)}/update`, { query: { version: Version.Index }, body: Spec });
  }, whileBusy());
}

async function meanTheSame(api: Api, live: ServiceSpec, wanted: ServiceSpec): Promise<boolean> {
  const names = new Map((await api<LiveNetwork[]>('GET', '/networks')).map(({ Id, Name }) => [Id, Name]));
  return compare(serviceState(live, names), serviceState(wanted, names)).length === 0;
}

/** The engine wants the ID of each config and secret beside its name. */
export function withFileIds(spec: ServiceSpec, { config, secret }: FileIds): ServiceSpec {
  const container = spec.TaskTemplate.ContainerSpec;
  const credentials = container.Privileges?.CredentialSpec;
  const ContainerSpec = {
    ...container,
    Configs: container.Configs?.map((each) => ({ ...each, ConfigID: config.get(each.ConfigName) })),
    Secrets: container.Secrets?.map((each) => ({ ...each, SecretID: secret.get(each.SecretName) })),
    ...(credentials?.Config && {
      Privileges: { ...container.Privileges, CredentialSpec: { Config: config.get(credentials.Config) } },
    }),
  };
  return { ...spec, TaskTemplate: { ...spec.TaskTemplate, ContainerSpec } };
}
