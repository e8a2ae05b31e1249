import { errorMessage, StowageError } from '../src/base/errors.ts';
import { deliveredForm } from '../src/cnab/action/json-text.ts';
import type { Project } from '../src/compose/model.ts';
import { parameterVariables } from '../src/package/installer/contract.ts';
import type { AppPackage } from '../src/package/package.ts';
import { settable } from '../src/package/parameters/values.ts';
import { renderPackage } from '../src/package/render.ts';
import { claimedValues, loadApplication, renderOptions } from './application.ts';
import { warn } from './output.ts';

/**
 * The application as it was installed, for an action that must work even if that cannot be told. `otherwise` says what
 * then happens.
 */
export async function installedApplication(otherwise: string): Promise<{ name?: string; project?: Project }> {
  let name: string | undefined;
  try {
    const app = await loadApplication();
    name = app.metadata.name;
    takeValuesFromClaim(app);
    return { name, project: await renderPackage(app, { ...renderOptions(app), allowMissing: true, warn: () => {} }) };
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
    warn({ message: `the package does not render, so ${otherwise}: ${errorMessage(error)}` });
    return { name };
  }
}

/** A parameter with no default is delivered only to the actions that need it, and it may turn a service on or off. */
function takeValuesFromClaim(app: AppPackage): void {
  const values = claimedValues();
  for (const [name, variable] of parameterVariables(settable(app).keys())) {
    const value = values.get(name);
    if (value !== undefined && !app.optional.has(name)) process.env[variable] ??= deliveredForm(value);
  }
}
