import { StowageError } from '../../base/errors.ts';
import { addRepository, removeRepository, setPreferences } from '../catalog/edit-preferences.ts';
import { withoutSecrets } from '../catalog/location.ts';
import { loadRepository } from '../catalog/open.ts';
import { type Preferences, readPreferences } from '../catalog/preferences.ts';
import { imageNamespace } from '../scaffolding/names.ts';
import type { TemplateHost } from './host.ts';
import { summaryOf, type TemplateSummary } from './list.ts';

export interface ConfigSetOptions {
  /** The organisation and the registry in the names of a new project's images. Empty text unsets one. */
  readonly org?: string;
  readonly server?: string;
  /** Stored for Docker's own tool. Nothing here reports anything. */
  readonly feedback?: boolean;
}

/** What the new repository holds. If it cannot be read yet, that is a warning and both lists are empty. */
export interface ConfigAddResult {
  readonly applications: readonly TemplateSummary[];
  readonly services: readonly TemplateSummary[];
}

/** The preferences, with any login and query in a repository's URL masked. */
export function view({ configFolder }: TemplateHost): Preferences {
  const { repositories, ...settings } = readPreferences(configFolder);
  return { ...settings, repositories: repositories.map(({ name, url }) => ({ name, url: withoutSecrets(url) })) };
}

export async function set({ configFolder }: TemplateHost, { org, server, feedback }: ConfigSetOptions): Promise<void> {
  if ((org ?? server ?? feedback) === undefined) {
    throw new StowageError('nothing to set', { code: 'invalid-value', hint: 'Give --org or --server.' });
  }
  // Fails now for what would fail every later scaffold.
  imageNamespace({ org, server });
  await setPreferences(configFolder, { org, server, disableFeedback: feedback === undefined ? undefined : !feedback });
}

export async function add(host: TemplateHost, name: string, location: string): Promise<ConfigAddResult> {
  const repository = await addRepository(host.configFolder, name, location, host);
  const { applications, services } = await loadRepository(repository, host);
  return { applications: applications.map(summaryOf), services: services.map(summaryOf) };
}

export const remove = ({ configFolder }: TemplateHost, name: string): Promise<void> =>
  removeRepository(configFolder, name);
