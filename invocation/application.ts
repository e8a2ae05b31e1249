import { existsSync, readdirSync } from 'node:fs';
import { loadPackage } from '../src/app/load.ts';
import { PACKAGE_EXTENSION } from '../src/app/locate.ts';
import type { AppPackage } from '../src/app/package.ts';
import { parseProfiles } from '../src/app/profiles.ts';
import { parseRenderers } from '../src/app/renderers.ts';
import type { Variable, VariableValue } from '../src/compose/load.ts';
import { StowageError } from '../src/errors.ts';
import { asText } from '../src/json/value.ts';
import { APP_FOLDER, parameterVariables, VARIABLES } from '../src/packager/contract.ts';
import { printWarning } from '../src/report.ts';

/** The package that this image was built with. */
export function loadApplication(): Promise<AppPackage> {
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
  for (const [name, variable] of parameterVariables(app.parameters.keys())) {
    const text = process.env[variable];
    if (text === undefined) continue;
    const value = Array.isArray(app.parameters.get(name)) ? parseList(text, name) : text;
    overrides.set(name, { value, origin: `parameter ${name}` });
  }
  return {
    overrides,
    renderers: parseRenderers(process.env[VARIABLES.renderers]),
    profiles: parseProfiles(process.env[VARIABLES.profiles]),
    warn: printWarning,
  };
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
