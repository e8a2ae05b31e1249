import * as v from 'valibot';
import { errorMessage, StowageError } from '../../src/base/errors.ts';
import { waitUntil } from '../../src/base/retry.ts';
import { engineMessage } from '../../src/clients/docker/engine.ts';
import { HOOKS_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { mapBounded } from '../collections.ts';
import { pathOf, withLabel } from './api.ts';
import type { Swarm } from './manager.ts';
import { hasEnded, isWanted, slotsOf, type WatchedService, type WatchedTask } from './tasks.ts';

// Swarm has no hooks. As under Compose they are run by whoever starts or stops the service, and an engine can only run
// them in its own containers.

const TIMEOUT_MS = 300_000;

const hook = v.looseObject({ Cmd: v.array(v.string()) });
const schema = v.pipe(v.string(), v.parseJson(), v.record(v.picklist(['post_start', 'pre_stop']), v.array(hook)));
type Hook = v.InferOutput<typeof hook>;

function hooksOf({ Labels }: ServiceSpec, when: 'post_start' | 'pre_stop'): Hook[] {
  const parsed = v.safeParse(schema, Labels[HOOKS_LABEL]);
  return (parsed.success && parsed.output[when]) || [];
}

/** The IDs of a service's running containers on this engine, by the ID of their task. */
async function containersOf({ api }: Swarm, { Name }: ServiceSpec): Promise<Map<string | undefined, string>> {
  const query = withLabel('com.docker.swarm.service.name', Name);
  const all = await api<{ Id: string; Labels: Record<string, string> }[]>('GET', '/containers/json', { query });
  return new Map(all.map(({ Id, Labels }) => [Labels['com.docker.swarm.task.id'], Id]));
}

async function runHooks({ api }: Swarm, container: string, hooks: readonly Hook[]): Promise<void> {
  for (const body of hooks) {
    const { Id } = await api<{ Id: string }>('POST', `/containers/${container}/exec`, { body });
    await api('POST', `/exec/${Id}/start`, { body: { Detach: true } });
    const exitCode = async () => (await api<{ ExitCode: number | null }>('GET', `/exec/${Id}/json`)).ExitCode;
    if (!(await waitUntil(async () => (await exitCode()) !== null, TIMEOUT_MS))) throw new Error('it has not ended');
    const code = await exitCode();
    if (code !== 0) throw new Error(`it exited with code ${code}`);
  }
}

/** A hook that fails must not make a service impossible to replace. */
export async function runPreStop(swarm: Swarm, live: ServiceSpec): Promise<void> {
  const hooks = hooksOf(live, 'pre_stop');
  if (hooks.length === 0) return;
  await mapBounded([...(await containersOf(swarm, live)).values()], (container) =>
    runHooks(swarm, container, hooks).catch((error: unknown) =>
      swarm.warn({ message: `a pre_stop hook of ${live.Name} has failed: ${engineMessage(error)}` }),
    ),
  );
}

/** Gives a function that, once the service is changed, runs its hooks in each new container as that appears. */
export async function preparePostStart(swarm: Swarm, spec: ServiceSpec): Promise<() => Promise<void>> {
  const hooks = hooksOf(spec, 'post_start');
  if (hooks.length === 0) return async () => {};
  const done = new Set((await containersOf(swarm, spec)).keys());
  const isOver = async () => {
    const service = await swarm.api<WatchedService>('GET', pathOf('service', spec.Name));
    const query = { filters: JSON.stringify({ service: [service.ID] }) };
    const slots = slotsOf(service, await swarm.api<WatchedTask[]>('GET', '/tasks', { query }));
    for (const [task, container] of await containersOf(swarm, spec)) {
      if (done.has(task)) continue;
      done.add(task);
      await runHooks(swarm, container, hooks).catch((cause: unknown) => {
        throw new StowageError(`a post_start hook of ${spec.Name} has failed: ${errorMessage(cause)}`, { cause });
      });
    }
    const current = slots.filter(({ isCurrent }) => isCurrent);
    // What becomes of a service that does not start is for the wait to tell.
    const isStuck = current.some(
      ({ task, crashes }) => crashes.length > 0 || hasEnded(task) || !isWanted(task) || task.Status.Err,
    );
    const hasStarted = ({ task }: (typeof slots)[number]) => done.has(task.ID) || task.Status.State === 'running';
    const expected = service.Spec.Mode.Replicated?.Replicas ?? Math.max(slots.length, 1);
    return isStuck || current.filter(hasStarted).length >= expected;
  };
  return async () => {
    if (await waitUntil(isOver, TIMEOUT_MS)) return;
    throw new StowageError(
      `the post_start hooks of ${spec.Name} have not run everywhere, as its tasks have not all started`,
    );
  };
}
