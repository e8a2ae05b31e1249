import { join } from 'node:path';
import { readIfPresent } from '../../base/files/read.ts';
import { decodeText } from '../../base/text/decode.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import { Fields } from './fields.ts';

export type Repository = {
  readonly name: string;
  readonly url: string;
};

export interface Preferences {
  /** The organisation and the registry in the names of a new project's images. */
  readonly org?: string;
  readonly server?: string;
  /** Kept for Docker's own tool. Nothing here reports anything. */
  readonly disableFeedback: boolean;
  readonly channel?: string;
  readonly repositories: readonly Repository[];
}

/** The name of the repository inside the executable. */
export const BUILT_IN = 'built-in';

export const stateFolder = (configFolder: string): string => join(configFolder, 'application-template');

export const preferencesFile = (configFolder: string): string => join(stateFolder(configFolder), 'preferences.yaml');

/** The preferences file, or else the one that older versions of Docker Template wrote. If neither exists, it is empty. */
export function preferencesSource(configFolder: string): SourceText {
  const current = preferencesFile(configFolder);
  for (const file of [current, join(configFolder, 'dockertemplate', 'preferences.yaml')]) {
    const bytes = readIfPresent(file);
    if (bytes) return { file, text: decodeText(bytes, file) };
  }
  return { file: current, text: '' };
}

export const readPreferences = (configFolder: string): Preferences => parsePreferences(preferencesSource(configFolder));

export function parsePreferences(source: SourceText): Preferences {
  const root = new Fields(parseYaml(source), 'the preferences');
  return {
    org: root.text('org') || undefined,
    server: root.text('server') || undefined,
    disableFeedback: /^(true|yes|on)$/i.test(root.text('disableFeedback') ?? ''),
    channel: root.text('channel'),
    repositories: root.list('repositories').map((node, index) => {
      const repository = new Fields(node, 'a repository');
      return { name: repository.text('name') || `repository-${index + 1}`, url: repository.requiredText('url') };
    }),
  };
}
