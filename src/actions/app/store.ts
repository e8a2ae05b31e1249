import type { BaseHost } from '../host.ts';
import { exportKey } from '../store/key.ts';
import { parseHistoryLimit, parseStore, saveSettings } from '../store/settings.ts';

export interface UseStoreOptions {
  /** How many revisions of each installation a cluster keeps, or 0 for all. */
  readonly historyLimit?: number | string;
}

/** Makes `local` or `cluster` this machine's store, for the runtimes that are opened from now on. */
export async function useStore(
  { configFolder }: BaseHost,
  name: string,
  { historyLimit }: UseStoreOptions,
): Promise<void> {
  await saveSettings(configFolder, {
    store: parseStore(name, 'the store'),
    historyLimit: historyLimit === undefined ? undefined : parseHistoryLimit(String(historyLimit), '--history-limit'),
  });
}

/** The key that encrypts sensitive values, as `STOWAGE_CLAIMS_KEY` takes it on another machine. */
export const storeKey = (host: BaseHost): string => exportKey(host);
