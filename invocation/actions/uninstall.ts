import { setImmediate } from 'node:timers/promises';
import { VARIABLES } from '../../src/package/installer/contract.ts';
import { installedApplication } from '../installed.ts';
import { claimantOf } from '../ownership.ts';
import { openTarget } from '../target.ts';

/** Goes by what is live, so it also removes what another version left. The package only says what is external. */
export async function uninstall(): Promise<void> {
  const target = await openTarget();
  const volumes = process.env[VARIABLES.removeVolumes] === 'true';
  // The first calls go out before the package is rendered, so that the cluster answers meanwhile.
  const installed = setImmediate().then(() => installedApplication('all that the installation created goes'));
  const claimant = installed.then(({ name }) => (name === undefined ? undefined : claimantOf(name)));
  const project = installed.then((each) => each.project);
  await target.apply(await target.planRemoval(project, { volumes, claimant }));
}
