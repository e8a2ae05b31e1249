import { own } from '../src/base/json/value.ts';
import { PRELOAD_FLAG } from '../src/package/installer/handover.ts';
import type { OrchestratorName } from '../src/package/installer/orchestrators.ts';
import { loadTarget } from './target.ts';

const PRELOADS: Readonly<Record<OrchestratorName, () => Promise<unknown>>> = {
  swarm: () => Promise.all([loadTarget('swarm'), import('../src/clients/docker/agent.ts'), import('dockerode')]),
  async kubernetes() {
    await loadTarget('kubernetes');
    // The first context sets up OpenSSL.
    (await import('node:tls')).createSecureContext();
  },
};

/** The local driver starts this process early. It uses that time to load what its action will need. */
export async function preload(): Promise<void> {
  const named = process.argv.find((word) => word.startsWith(PRELOAD_FLAG))?.slice(PRELOAD_FLAG.length);
  const load = own(PRELOADS, named ?? '');
  if (load) await Promise.all([load(), import('../src/package/installer/layer.ts'), import('tar/parse')]);
}
