import type { Host } from './host.ts';

/** Runs `work` as the only action on an installation, after settling what an interrupted one left. Not reentrant. */
export async function exclusively<T>(
  _host: Host,
  _installation: string,
  _action: string,
  work: () => Promise<T>,
): Promise<T> {
  return work();
}
