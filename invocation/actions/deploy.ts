import { loadDeployment } from '../deployment.ts';
import { openTarget } from '../target.ts';

/** Install and upgrade are one: make what is live match the package, so either can be run again after a failure. */
export async function deploy(): Promise<void> {
  const wanted = await loadDeployment();
  const target = await openTarget();
  await target.apply(await target.plan(wanted));
}
