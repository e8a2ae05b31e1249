import { loadRenderedApp } from '../rendered-app.ts';
import { chosenWaiting, deployAndWait } from '../rollout/wait.ts';
import { openTarget } from '../target.ts';

/** Install and upgrade are one: make what is live match the package, so either can be run again after a failure. */
export async function deploy(): Promise<void> {
  const waiting = chosenWaiting();
  const wanted = await loadRenderedApp();
  const target = await openTarget();
  if (waiting) await deployAndWait(target, wanted, waiting);
  else await target.apply(await target.plan(wanted));
}
