import { existsSync, readdirSync } from 'node:fs';
import * as v from 'valibot';
import { StowageError } from '../src/base/errors.ts';
import { asText, type JsonValue } from '../src/base/json/value.ts';
import { tryParseJson } from '../src/cnab/action/json-text.ts';
import { CLAIM_FILE } from '../src/cnab/action/paths.ts';
import type { Variable, VariableValue } from '../src/compose/load.ts';
import { COMPOSE_FILES_VARIABLE, decodeComposeFiles } from '../src/package/installer/compose-files.ts';
import { APP_FOLDER, parameterVariables, VARIABLES } from '../src/package/installer/contract.ts';
import { loadPackage } from '../src/package/load.ts';
import { PACKAGE_EXTENSION } from '../src/package/locate.ts';
import type { AppPackage } from '../src/package/package.ts';
import { settable } from '../src/package/parameters/values.ts';
import { parseProfiles } from '../src/package/render.ts';
import { parseRenderers } from '../src/package/renderers.ts';
import { sensitivePieces, sensitiveTexts } from '../src/package/sensitive.ts';
import { handedLayer, readInput } from './inputs.ts';
import { conceal, warn } from './output.ts';

/** The package that this image was built with. */
export async function loadApplication(): Promise<AppPackage> {
  const layer = handedLayer();
  if (layer) return (await import('../src/package/installer/layer.ts')).packageInLayer(layer, 'the stored package');
  const names = existsSync(APP_FOLDER) ? readdirSync(APP_FOLDER) : [];
  const [name, ...others] = names.filter((entry) => entry.endsWith(PACKAGE_EXTENSION));
  if (!name || others.length > 0) {
    throw new StowageError(`${APP_FOLDER} must hold exactly one ${PACKAGE_EXTENSION} package`, {
      hint: 'Build an invocation image with "docker-app bundle".',
    });
  }
  // Messages then name the package as its author knows it.
  process.chdir(APP_FOLDER);
  return loadPackage(name);
}

/** How the environment asks for the package to be rendered. What it does not mention keeps its default. */
export function renderOptions(app: AppPackage) {
  const overrides = new Map<string, Variable>();
  // Porter's claim has empty text for every parameter that has no value.
  const isPorter = process.env.PORTER_INSTALLATION_NAME !== undefined;
  const claimed = app.optional.size > 0 && !isPorter ? claimedValues() : new Map();
  const profiles = process.env[VARIABLES.profiles];
  for (const [name, variable] of parameterVariables(settable(app).keys())) {
    const text = process.env[variable];
    // CNAB delivers a parameter with no value as empty text. Only the claim tells the two apart.
    if (text === undefined || (text === '' && app.optional.has(name) && claimed.get(name) !== '')) continue;
    const value = Array.isArray(app.parameters.get(name)) ? parseList(text, name) : text;
    overrides.set(name, { value, origin: `parameter ${name}` });
  }
  conceal(sensitiveTexts(app, overrides), sensitivePieces(app, overrides));
  return {
    overrides,
    renderers: parseRenderers(process.env[VARIABLES.renderers]),
    profiles: profiles === undefined ? undefined : parseProfiles(profiles),
    overlays: decodeComposeFiles(process.env[COMPOSE_FILES_VARIABLE]),
    warn,
  };
}

const claimSchema = v.object({
  parameters: v.record(
    v.string(),
    v.custom<JsonValue>(() => true),
  ),
});

/** The parameters in the operation's claim, if the client has given that. */
export function claimedValues(): Map<string, JsonValue> {
  const claim = v.safeParse(claimSchema, tryParseJson(readInput(CLAIM_FILE)?.toString() ?? ''));
  return new Map(claim.success ? Object.entries(claim.output.parameters) : []);
}

/** For an action that works without the package, but prints what the values went into. */
export async function concealParameters(): Promise<void> {
  try {
    renderOptions(await loadApplication());
  } catch (error) {
    if (!(error instanceof StowageError)) throw error;
  }
}

function parseList(text: string, name: string): VariableValue {
  try {
    const list: unknown = JSON.parse(text);
    if (Array.isArray(list)) return asText(list);
  } catch {
    // The parser's message would quote the value.
  }
  throw new StowageError(`parameter "${name}" must be a JSON list`);
}
