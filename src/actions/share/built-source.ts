import { parseRenderers } from '../../package/renderers.ts';
import { type BuildChoice, idleBuildFlags, mayBuild } from '../build/options.ts';
import type { Host } from '../host.ts';
import type { AppSource } from './source.ts';

/** The source with an image for each service that has a `build`, under any profile and with the default values. */
export async function withBuilds<Source extends AppSource>(
  host: Host,
  source: Source,
  options: BuildChoice & { readonly copiesImages?: boolean },
): Promise<Source> {
  const { app, reference } = source;
  if (!app || reference || !mayBuild(app)) {
    idleBuildFlags(options, app ? 'no service is built' : 'a bundle has no source to build').forEach(
      host.reporter.warn,
    );
    return source;
  }
  const { builtForBundle } = await import('../build/package.ts');
  const rendering = { renderers: parseRenderers(host.env.DOCKERAPP_RENDERERS), profiles: ['*'], allowMissing: true };
  return { ...source, app: await builtForBundle(host, app, { ...options, rendering }) };
}
