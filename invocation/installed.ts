import * as v from 'valibot';
import { errorMessage, StowageError } from '../src/base/errors.ts';
import type { JsonValue } from '../src/base/json/value.ts';
import { deliveredForm, tryParseJson } from '../src/cnab/action/json-text.ts';
import { CLAIM_FILE } from '../src/cnab/action/paths.ts';
import type { Project } from '../src/compose/model.ts';
import { parameterVariables } from '../src/package/installer/contract.ts';
import type { AppPackage } from '../src/package/package.ts';
import { renderPackage } from '../src/package/render.ts';
import { loadApplication, renderOptions } from './application.ts';
import { readInput } from './inputs.ts';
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

const claimSchema = v.object({
  parameters: v.record(
    v.string(),
    v.custom<JsonValue>(() => true),
  ),
});

/** A parameter with no default is delivered only to the actions that need it, and it may turn a service on or off. */
function takeValuesFromClaim(app: AppPackage): void {
  const claim = v.safeParse(claimSchema, tryParseJson(readInput(CLAIM_FILE)?.toString() ?? ''));
  const values = new Map(claim.success ? Object.entries(claim.output.parameters) : []);
  for (const [name, variable] of parameterVariables(app.parameters.keys())) {
    const value = values.get(name);
    if (value !== undefined) process.env[variable] ??= deliveredForm(value);
  }
}
