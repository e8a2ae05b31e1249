import { setImmediate } from 'node:timers/promises';
import { errorMessage, StowageError } from '../../src/base/errors.ts';
import type { Project } from '../../src/compose/model.ts';
import { VARIABLES } from '../../src/package/installer/contract.ts';
import { renderPackage } from '../../src/package/render.ts';
import { loadApplication, renderOptions } from '../application.ts';
import { warn } from '../output.ts';
import { openTarget } from '../target.ts';

/** Goes by what is live, so it also removes what another version left. The package only says what is external. */
export async function uninstall(): Promise<void> {
  const target = await openTarget();
  const volumes = process.env[VARIABLES.removeVolumes] === 'true';
  // The first calls go out before the package is rendered, so that the cluster answers meanwhile.
  const installed = setImmediate().then(installedProject);
  await target.apply(await target.planRemoval(installed, { volumes }));
}

/** Values that do not render must not make an installation impossible to remove. */
async function installedProject(): Promise<Project | undefined> {
  try {
    const app = await loadApplication();
    return await renderPackage(app, { ...renderOptions(app), allowMissing: true, warn: () => {} });
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    warn({
      message: `the package does not render, so all that the installation created goes: ${errorMessage(error)}`,
    });
    return undefined;
  }
}
