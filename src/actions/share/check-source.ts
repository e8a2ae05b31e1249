import { StowageError } from '../../base/errors.ts';
import { reasonsNeverToInstall } from '../../package/publishing/installable.ts';
import { warnOfPrivateFiles } from '../../package/publishing/private-files.ts';
import { parseRenderers } from '../../package/renderers.ts';
import type { BaseHost } from '../host.ts';
import { type AppSource, packageBehind } from './source.ts';

/** Throws for a package that could never be installed. A bundle that is built already keeps its files, so they are named. */
export async function checkBeforeSharing(host: BaseHost, source: AppSource): Promise<void> {
  const found = await packageBehind(host, source);
  if (!found) return;
  const { app } = found;
  if (source.bundle) await warnOfPrivateFiles(app, 'bundle', host.reporter.warn);
  // Another tool's installer has rules of its own.
  const renderers = source.app ? parseRenderers(host.env.DOCKERAPP_RENDERERS) : found.renderers;
  const others = renderers ? await reasonsNeverToInstall(app, renderers) : [];
  if (others.length === 0) return;
  throw new StowageError(`"${app.metadata.name}" could not be installed on any orchestrator, with any parameters`, {
    code: 'invalid-file',
    hint: 'Correct what follows, and check it with "docker-app validate".',
    others,
  });
}
