import { engineMessage, ifMissing } from '../../src/clients/docker/engine.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import { retry } from '../concurrency.ts';
import { pathOf, withLabel } from './api.ts';
import type { Swarm } from './manager.ts';
import type { Live } from './resources.ts';

const PATIENCE_MS = 30_000;

/** The volumes that the stack's tasks have created on the manager. */
export async function liveVolumes({ api, stack }: Swarm): Promise<Live[]> {
  const query = withLabel(STACK_LABEL, stack);
  const { Volumes } = await api<{ Volumes: { Name: string }[] | null }>('GET', '/volumes', { query });
  return (Volumes ?? []).map(({ Name }) => ({ kind: 'volume', name: Name, id: Name, state: {} }));
}

/** The node removes a task's container, which holds the volume, a moment after the task has ended. */
export function removeVolume({ api }: Swarm, name: string): Promise<void> {
  const isHeld = (error: unknown) => /volume is in use/.test(engineMessage(error));
  return retry(() => api('DELETE', pathOf('volume', name)).catch(ifMissing), isHeld, PATIENCE_MS);
}

export function warnOfOtherNodes({ nodes, stack, warn }: Swarm): void {
  if (nodes === 1) return;
  warn({
    message: 'a manager reaches only its own volumes, so those on the other nodes stay',
    hint: `On each node, "docker volume ls --filter label=${STACK_LABEL}=${stack}" lists what to remove.`,
  });
}
