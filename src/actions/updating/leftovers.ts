// What a removed service leaves behind, beyond the files and the keys that its template wrote.
import { join } from 'node:path';
import type { Warn } from '../../base/errors.ts';
import { readIfPresent } from '../../base/files/read.ts';
import { isObject } from '../../base/json/value.ts';
import { decodeText } from '../../base/text/decode.ts';
import { gitIgnored } from '../../package/init/git-ignored.ts';
import { fromBytes, toBytes } from '../../templating/gotemplate/bytes.ts';
import { walk } from '../../templating/interpolate/walk.ts';
import { mergeCompose } from '../scaffolding/compose/three-way.ts';
import { PRODUCTION_FILE } from '../scaffolding/names.ts';
import { type RecordedService, unpackCopy } from '../scaffolding/record.ts';
import { entryOf, readEntry } from '../scaffolding/tree.ts';
import type { Change } from './changes.ts';
import { dataOf, overrideTexts } from './plan-compose.ts';
import type { OwnProject } from './project.ts';
import { keysUnder } from './revision.ts';

/** In a removed service's folder: its lines of the Compose file, if the owner had edited them. */
const EDITED_LINES = 'compose.removed.yaml';

/** Compose refuses a `depends_on` that names a service which is gone. */
export function withoutDependencies(text: string, { serviceKeys }: OwnProject, warn: Warn): string {
  const { services } = dataOf(text);
  if (!isObject(services)) return text;
  const isGone = (key: unknown) => serviceKeys.includes(String(key)) && !Object.hasOwn(services, String(key));
  const [base, theirs]: [Record<string, object>, Record<string, object>] = [{}, {}];
  for (const [key, service] of Object.entries(services)) {
    const needs = isObject(service) ? service.depends_on : undefined;
    const keys = Array.isArray(needs) ? needs : isObject(needs) ? Object.keys(needs) : [];
    if (!keys.some(isGone)) continue;
    warn({ message: `${key} no longer depends on ${keys.filter(isGone).join(', ')}` });
    const left = isObject(needs)
      ? Object.fromEntries(Object.entries(needs).filter(([other]) => !isGone(other)))
      : keys.filter((other) => !isGone(other));
    base[key] = { depends_on: needs };
    theirs[key] = keys.every(isGone) ? {} : { depends_on: left };
  }
  const [before = '', after = ''] = [base, theirs].map((each) => JSON.stringify({ services: each }));
  return mergeCompose({ base: before, ours: text, theirs: after }, { isBaseWhole: true, settle: () => 'ours' }).text;
}

/** What an override file adds to a removed service is no service by itself. */
export function warnOfOverrides(
  { folder, composeFile, serviceKeys }: OwnProject,
  changes: readonly Change[],
  warn: Warn,
): void {
  const after = changes.find(({ path }) => path === composeFile)?.after?.read?.();
  if (!after) return;
  const staying = keysUnder(decodeText(after, composeFile), 'services');
  for (const [file, text] of overrideTexts(folder)) {
    const gone = keysUnder(text, 'services').filter((key) => serviceKeys.includes(key) && !staying.includes(key));
    if (gone.length > 0) warn({ message: `${file} still has ${gone.join(', ')}`, hint: 'Take that out yourself.' });
  }
}

/** The generated passwords that none of the project's Compose files names, once the changes are made. */
export function unusedPasswords(
  { folder, composeFile }: OwnProject,
  going: readonly RecordedService[],
  changes: readonly Change[],
): Change[] {
  const own = [composeFile, PRODUCTION_FILE].map((name) => {
    const change = changes.find(({ path }) => path === name);
    const content = change ? change.after?.read?.() : readIfPresent(join(folder, name));
    return content ? decodeText(content, name) : '';
  });
  const texts = [...own, ...overrideTexts(folder).values()].map((text) => text.replaceAll('$$', '$'));
  return going
    .flatMap((service) => Object.entries(unpackCopy(service)?.passwords ?? {}))
    .flatMap(([path, digest]) => {
      const before = readEntry(folder, path);
      const isNamed = texts.some((text) => text.includes(fromBytes(path)));
      return before?.digest === digest && !isNamed ? { path, before, isPassword: true } : [];
    });
}

export function savedLines(
  { folder }: OwnProject,
  [first]: readonly RecordedService[],
  edited: ReadonlyMap<string, readonly string[]>,
  warn: Warn,
): Change[] {
  if (!first || edited.size === 0) return [];
  const file = `${first.name}/${EDITED_LINES}`;
  const before = readEntry(folder, toBytes(file));
  warn({
    message: `you had edited ${[...edited.keys()].join(', ')} in the Compose file, so those lines are now in ${file}`,
  });
  const text = [
    before?.read?.().toString() ?? 'services:\n',
    ...[...edited.values()].map((lines) => `${lines.join('\n')}\n`),
  ].join('');
  return [{ path: toBytes(file), before, after: entryOf(text) }];
}

/** A password that stays behind must not be committed for want of its `.gitignore`. */
export function keepingIgnoreFiles(
  { folder }: OwnProject,
  going: readonly RecordedService[],
  changes: readonly Change[],
): Change[] {
  const deleted = new Set(changes.filter(({ after }) => !after).map(({ path }) => path));
  const isIgnored = gitIgnored(folder);
  const staying = going
    .filter(({ name }) => readEntry(folder, toBytes(name))?.kind === 'folder')
    .flatMap(({ name }) =>
      walk(toBytes(join(folder, name)), () => false).map(({ kind, path }) => ({
        kind,
        path: `${toBytes(name)}/${path}`,
      })),
    )
    .filter(({ kind, path }) => !deleted.has(path) && isIgnored(join(folder, fromBytes(path)), kind === 'folder'));
  const guards = ({ path }: Change) =>
    path.endsWith('/.gitignore') && staying.some((each) => each.path.startsWith(path.slice(0, -'.gitignore'.length)));
  return changes.filter((change) => !guards(change));
}
