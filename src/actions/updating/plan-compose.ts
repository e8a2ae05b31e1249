import { join } from 'node:path';
import { StowageError, type Warn } from '../../base/errors.ts';
import { readIfPresent } from '../../base/files/read.ts';
import { isObject } from '../../base/json/value.ts';
import { decodeText, encodeLike } from '../../base/text/decode.ts';
import { editable } from '../../base/yaml/edit.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import { OVERRIDE_NAMES } from '../../package/init/selection.ts';
import { mergeCompose, type Path, type Rules } from '../scaffolding/compose/three-way.ts';
import { COMPOSE_FILE, PRODUCTION_FILE } from '../scaffolding/names.ts';
import { entryOf, readEntry } from '../scaffolding/tree.ts';
import type { Change } from './changes.ts';
import type { OwnProject } from './project.ts';

type Roots = ReadonlyMap<string, string>;

export interface ComposePlan extends Omit<Rules, 'isNeeded'> {
  readonly base: Roots;
  readonly theirs: Roots;
  /** Whether the templates made every service, so that a file of theirs is the whole application. */
  readonly isAllGenerated: boolean;
  /** Edits the result once more. */
  finish?(text: string, file: string): string;
  readonly warn: Warn;
}

/** The changes to the owner's Compose file, and to the one for production. */
export function planCompose({ folder, composeFile }: OwnProject, plan: ComposePlan): Change[] {
  return [COMPOSE_FILE, PRODUCTION_FILE].flatMap((name): Change[] => {
    const path = name === COMPOSE_FILE ? composeFile : name;
    const before = readEntry(folder, path);
    const [base = '', theirs = ''] = [plan.base, plan.theirs].map(
      (roots) => roots.get(name) ?? roots.get(COMPOSE_FILE),
    );
    if (!before) {
      const isNew = name === COMPOSE_FILE || (plan.theirs.has(name) && !plan.base.has(name));
      if (isNew && (name === COMPOSE_FILE || plan.isAllGenerated)) return [{ path, after: entryOf(theirs) }];
      if (isNew)
        plan.warn({ message: `the templates' settings for production are left out, as the project has no ${name}` });
      return [];
    }
    if (base === theirs && !plan.finish) return [];
    const file = join(folder, path);
    const original = before.kind === 'file' && before.read?.();
    if (!original)
      throw new StowageError('this is no regular file', { place: { file }, hint: 'Put a copy in its place.' });
    const ours = decodeText(original, file);
    parseYaml({ file, text: ours });
    if (ours === base && name === PRODUCTION_FILE && !plan.theirs.has(name)) return [{ path, before }];

    const overrides = name === COMPOSE_FILE ? [...overrideTexts(folder).values()] : [];
    const merged = mergeKeepingNeeded({ base, ours, theirs }, overrides, plan);
    const isConflict = merged.conflicts.length > 0;
    const text = isConflict ? merged.text : (plan.finish?.(merged.text, file) ?? merged.text);
    if (!isConflict) checkParses(file, text);
    return text === ours ? [] : [{ path, before, after: entryOf(encodeLike(text, original), before), isConflict }];
  });
}

/** The owner's override files by name, which are read and never changed. */
export const overrideTexts = (folder: string): Map<string, string> =>
  new Map(
    OVERRIDE_NAMES.flatMap((name) => {
      const content = readIfPresent(join(folder, name));
      return content ? [[name, decodeText(content, join(folder, name))]] : [];
    }),
  );

/** A volume, network, config or secret stays for as long as any service names it, also in an override file. */
function mergeKeepingNeeded(
  texts: Record<'base' | 'ours' | 'theirs', string>,
  overrides: readonly string[],
  rules: Omit<Rules, 'isNeeded'>,
) {
  const trial = mergeCompose(texts, {
    ...rules,
    settle: (path) => (path.length === 2 ? 'theirs' : 'ours'),
    isNeeded: undefined,
  });
  const services = JSON.stringify([trial.text, ...overrides].map((text) => dataOf(text).services));
  const isNeeded = ([section, key, ...rest]: Path) =>
    section !== 'services' &&
    rest.length === 0 &&
    key !== undefined &&
    [`"${key}"`, `"${key}:`].some((word) => services.includes(word));
  return mergeCompose(texts, {
    ...rules,
    isNeeded: texts.ours === texts.base && overrides.length === 0 ? undefined : isNeeded,
  });
}

/** A Compose file with every scalar as text. Empty if it has an alias with no anchor. */
export function dataOf(text: string) {
  try {
    const data: unknown = editable(text).toJS({ maxAliasCount: -1 });
    return isObject(data) ? data : {};
  } catch {
    return {};
  }
}

function checkParses(file: string, text: string): void {
  try {
    parseYaml({ file, text });
  } catch (cause) {
    const reason = cause instanceof StowageError ? cause.problems[0].message : String(cause);
    throw new StowageError(`this change would spoil the file, so nothing was written: ${reason}`, {
      place: { file },
      hint: 'Move the anchors that other parts use into a top-level "x-" key.',
    });
  }
}
