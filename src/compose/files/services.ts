import type { Service } from '../model.ts';
import { rebase } from '../paths.ts';
import type { ValueNode } from '../schema/cursor.ts';
import { Findings } from '../schema/findings.ts';
import { scalar } from '../schema/scalars.ts';
import { serviceDefinition } from '../schema/service.ts';
import { EMPTY_SCOPE, substitute, textOf, withDefaults } from '../variables/substitute.ts';
import type { ServiceDefinition } from './extends.ts';
import { type ComposeFile, childOf, cursorIn } from './file.ts';

const enabled = scalar('true, false, 1, 0 or empty, with "!" in front for the opposite', (text) => {
  const match = /^(!?)\s*(?:(1|true)|0|false|)$/i.exec(text.trim());
  return match ? Boolean(match[1]) !== Boolean(match[2]) : undefined;
});

/** A service's `x-enabled`, if it has one. */
export function readEnabled(file: ComposeFile, name: string, node: ValueNode): boolean | undefined {
  const condition = childOf(node, 'x-enabled');
  if (!condition) return undefined;
  const at = cursorIn(file, 'services', name, 'x-enabled');
  return condition.kind !== 'null' && (enabled.read(substitute(condition, at, file.scope), at) ?? true);
}

export const inProfiles = (own: readonly string[], active: readonly string[]): boolean =>
  own.length === 0 || active.includes('*') || own.some((profile) => active.includes(profile));

/** Checks what can be checked of a disabled service: its variables need no values. */
export function checkDisabled(file: ComposeFile, name: string, node: ValueNode): void {
  const unheard = cursorIn({ ...file, findings: new Findings(file.path) }, 'services', name);
  serviceDefinition.read(substitute(node, unheard, EMPTY_SCOPE), cursorIn(file, 'services', name));
}

/** Works `env_file` and `label_file` into a service, and gives values to the entries that have none. */
export function completeService(
  file: ComposeFile,
  name: string,
  definition: ServiceDefinition,
  mayLackFiles: boolean,
): Service {
  const { env_file = [], label_file = [], extends: _, ...service } = definition;
  const { reader, scope } = file;
  const at = cursorIn(file, 'services', name);

  const environment = new Map<string, string | null>();
  for (const item of env_file) {
    const { path, required = true, format } = item;
    const namedAt = required && !mayLackFiles ? at.child('env_file').pointingAt(item) : undefined;
    const entries = reader.dotenv(path, namedAt, { scope: withDefaults(scope, environment), raw: format === 'raw' });
    for (const [key, value] of entries) environment.set(key, value ?? null);
  }
  for (const [key, value] of [...environment, ...(service.environment ?? [])]) {
    environment.set(key, value ?? textOf(scope, key, at.child('environment')) ?? null);
  }

  const fileLabels = label_file.flatMap((path) => [...reader.dotenv(path, at.child('label_file'), { scope })]);
  const labels = new Map([...fileLabels, ...(service.labels ?? [])].map(([key, value]) => [key, value ?? '']));

  // The default context is the folder of the project that the service comes from.
  const { build } = service;
  const moved = build &&
    !build.context &&
    file.folder !== '.' && { build: { ...build, context: rebase(file.folder, '.') } };
  return { ...service, ...moved, ...(environment.size > 0 && { environment }), ...(labels.size > 0 && { labels }) };
}
