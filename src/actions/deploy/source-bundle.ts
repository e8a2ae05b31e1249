import type { GivenValue } from '../../cnab/action/parameters.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { awaitsOutputs } from '../../package/dependencies.ts';
import type { ResolveImage } from '../../package/installer/contract.ts';
import { parseProfiles, renderPackage } from '../../package/render.ts';
import { parseRenderers } from '../../package/renderers.ts';
import { type BuildChoice, idleBuildFlags, mayBuild } from '../build/options.ts';
import type { Host } from '../host.ts';
import { chosenComposeFiles } from '../inputs/compose-files.ts';
import type { DriverName } from '../inputs/credentials.ts';
import { secretsOfProject } from '../inputs/project-secrets.ts';
import { overridesFor } from '../inputs/values.ts';
import { bundlePackage, draftBundle } from '../installer/build.ts';
import type { AppSource } from '../share/source.ts';
import { notesOf } from '../store/notes.ts';

type Values = ReadonlyMap<string, GivenValue>;

interface Circumstances extends BuildChoice {
  readonly isKubernetes: boolean;
  readonly isPreview: boolean;
  readonly resolveImage?: ResolveImage;
  readonly placed?: Claim;
}

/** A deploy's bundle. The values are chosen against its outline, and only then can its images be built. */
interface SourceBundle {
  readonly outline: Bundle;
  /** Throws if a package does not render with these values. */
  check(chosen: Values): Promise<{ readonly projectSecrets?: ReturnType<typeof secretsOfProject> }>;
  complete(chosen: Values, circumstances: Circumstances): Promise<{ bundle: Bundle; imagePrefix?: string }>;
}

// The installer renders the package too, and its warnings are the ones that the user sees.
const ignore = () => {};

export async function openSourceBundle(
  host: Host,
  source: AppSource,
  driver: DriverName | undefined,
): Promise<SourceBundle> {
  const unbuilt = (bundle: Bundle, circumstances: Circumstances, reason: string) => {
    idleBuildFlags(circumstances, reason).forEach(host.reporter.warn);
    return { bundle, imagePrefix: notesOf(circumstances.placed).imagePrefix };
  };
  const { app, bundle, reference } = source;
  if (!app) {
    const complete = async (_: Values, given: Circumstances) =>
      unbuilt(bundle, given, 'a bundle has no source to build');
    return { outline: bundle, check: async () => ({}), complete };
  }

  const bundling = { warn: ignore, driver };
  const { outline, keep } = await draftBundle(host, app, bundling);
  const renderingOf = (chosen: Values) => {
    const profiles = chosen.get(PARAMETER_NAMES.profiles[0])?.value?.toString();
    return {
      overrides: overridesFor(app, chosen),
      allowMissing: awaitsOutputs(app, chosen),
      renderers: parseRenderers(host.env.DOCKERAPP_RENDERERS),
      profiles: profiles === undefined ? undefined : parseProfiles(profiles),
      overlays: chosenComposeFiles(chosen),
    };
  };
  return {
    outline,
    // Here an error can name the user's own files and flags, and leaves no record.
    async check(chosen) {
      const project = await renderPackage(app, { ...renderingOf(chosen), warn: ignore });
      return { projectSecrets: secretsOfProject(host, app, project) };
    },
    async complete(chosen, circumstances) {
      const rendering = renderingOf(chosen);
      // A package from a registry must not get this machine's files built into an image.
      if (reference || !mayBuild(app, rendering.overlays))
        return unbuilt(await keep(), circumstances, 'no service is built');
      const { placed, resolveImage } = circumstances;
      const installed = placed && { bundle: placed.bundle, imagePrefix: notesOf(placed).imagePrefix };
      const { builtForDeploy } = await import('../build/package.ts');
      const built = await builtForDeploy(host, app, {
        ...circumstances,
        rendering,
        installed,
        isOffline: resolveImage === 'never',
      });
      return {
        bundle: await (built.app === app ? keep() : bundlePackage(host, built.app, bundling)),
        imagePrefix: built.prefix,
      };
    },
  };
}
