import { openTarget } from '../target.ts';

/** Goes by what is live, not by the package, so it also removes what another version left. */
export async function uninstall(): Promise<void> {
  const target = await openTarget();
  await target.apply(await target.plan(undefined));
}
