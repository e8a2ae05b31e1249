import { dirname, join } from 'node:path';
import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { makePrivateFolder } from '../../base/files/folders.ts';
import { readJsonFile } from '../../base/json/read.ts';
import type { Environment } from '../environment.ts';

export const STORES = ['local', 'cluster'] as const;
export type StoreName = (typeof STORES)[number];

const DEFAULT_HISTORY_LIMIT = 10;

const settingsSchema = v.object({
  store: v.optional(v.picklist(STORES)),
  historyLimit: v.optional(v.pipe(v.number(), v.integer(), v.minValue(0))),
});

type Settings = v.InferOutput<typeof settingsSchema>;

const fileIn = (configFolder: string) => join(configFolder, 'app', 'store.json');
const readSettings = (configFolder: string): Settings => readJsonFile(fileIn(configFolder), settingsSchema) ?? {};

export async function saveSettings(configFolder: string, { store, historyLimit }: Settings): Promise<void> {
  const file = fileIn(configFolder);
  const settings = { store, historyLimit: historyLimit ?? readSettings(configFolder).historyLimit };
  await makePrivateFolder(dirname(file));
  await writeFileAtomic(file, `${JSON.stringify(settings, null, 2)}\n`);
}

export function parseStore(text: string, origin: string): StoreName {
  const store = STORES.find((name) => name === text);
  if (!store)
    throw new StowageError(`${origin} must be ${STORES.join(' or ')}, got "${text}"`, { code: 'invalid-value' });
  return store;
}

export function parseHistoryLimit(text: string, origin: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new StowageError(`${origin} must be a whole number, or 0 to keep every revision, got "${text}"`, {
    code: 'invalid-value',
  });
}

export function usualStore({ env, configFolder }: Environment): StoreName {
  const given = env.STOWAGE_STORE;
  return given ? parseStore(given, 'STOWAGE_STORE') : (readSettings(configFolder).store ?? 'local');
}

/** How many revisions of an installation a cluster keeps. 0 stands for all. */
export function usualHistoryLimit({ env, configFolder }: Environment): number {
  const given = env.STOWAGE_HISTORY_LIMIT;
  if (given) return parseHistoryLimit(given, 'STOWAGE_HISTORY_LIMIT');
  return readSettings(configFolder).historyLimit ?? DEFAULT_HISTORY_LIMIT;
}
