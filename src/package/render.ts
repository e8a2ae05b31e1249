import { StowageError, throwProblems, type Warn } from '../base/errors.ts';
import type { SourceText } from '../base/yaml/tree.ts';
import { loadCompose, type Variable } from '../compose/load.ts';
import type { Project } from '../compose/model.ts';
import type { Variables } from '../compose/options.ts';
import { withBuiltImages } from './built-images.ts';
import { readerOf } from './files.ts';
import { loadOutline } from './outline.ts';
import type { AppPackage } from './package.ts';
import { effectiveValues, expandDerived, unknownNames, variablesOf } from './parameters/values.ts';
import type { Renderer } from './renderers.ts';
import { sensitivePieces, withSensitiveMasked } from './sensitive.ts';
import { expandTemplate } from './template.ts';

export interface RenderSettings {
  readonly overrides?: ReadonlyMap<string, Variable>;
  readonly renderers?: readonly Renderer[];
  /** They replace the package's default ones. */
  readonly profiles?: readonly string[];
  /** Compose files to merge over the package's, in order. */
  readonly overlays?: readonly SourceText[];
  /** Leaves out what depends on a parameter that has no value, instead of failing. Never deploy the result. */
  readonly allowMissing?: boolean;
  readonly onSubstitution?: Variables['onSubstitution'];
  readonly warn: Warn;
}

/** The application that a package describes with these values. */
export const renderPackage = (app: AppPackage, options: RenderSettings): Promise<Project> =>
  withSensitiveMasked(app, options, (masked) => render(app, masked));

/**
 * What is known of the application before anyone has given it values. Never deploy the result. An empty default that
 * the Compose file refuses, as `${name:?}` does, counts as a parameter that must be given.
 */
export async function renderUnconfigured(
  app: AppPackage,
  options: RenderSettings,
  renderWith = renderPackage,
): Promise<Project> {
  const settings = { ...options, allowMissing: true };
  return renderWith(app, settings).catch((error: unknown) => {
    if (!(error instanceof StowageError) || ![...app.parameters.values()].includes('')) throw error;
    const parameters = new Map([...app.parameters].map(([name, value]) => [name, value === '' ? null : value]));
    return renderWith({ ...app, parameters }, settings);
  });
}

async function render(app: AppPackage, options: RenderSettings): Promise<Project> {
  const { overrides = new Map(), renderers = [], allowMissing, onSubstitution, warn } = options;
  const values = effectiveValues(app, overrides);
  const unset = unknownNames(app, values);
  if (!allowMissing) {
    const required = unset.filter((name) => app.parameters.has(name));
    throwProblems(
      required.map((name) => ({
        message: `the parameter "${name}" has no default and must be given`,
        hint: `Use --set ${name}=VALUE or a parameters file.`,
      })),
      'invalid-value',
    );
    throwProblems(
      unset.flatMap((name) =>
        expandDerived(app.optional.get(name) ?? '', values).errors.map(({ reason, hint }) => ({
          message: `the derived parameter "${name}" ${reason}`,
          hint,
        })),
      ),
      'invalid-value',
    );
  }
  const source = await expandTemplate(app.documents.compose, renderers, values, unset);
  const loadOptions = {
    ...loadOptionsOf(app, values, options),
    profilesMayLackFiles: allowMissing,
    onSubstitution,
    warn,
  };
  const load = () => (unset.length > 0 ? loadOutline(source, unset, loadOptions) : loadCompose(source, loadOptions));
  const written = app.ignoreFile?.listed.length
    ? (await import('./listed-files.ts')).loadWithoutListed(app, source, { ...loadOptions, allowMissing }, load)
    : load();
  const files = app.attachments.map(({ path }) => path);
  const executables = app.attachments.filter((file) => file.executable).map(({ path }) => path);
  const { builtImages = [], metadata } = app;
  const project =
    builtImages.length > 0
      ? withBuiltImages(written, metadata.name, builtImages, allowMissing ? () => {} : warn)
      : written;
  const unbuilt = builtImages.flatMap(({ image, pending }) => (pending ? image : []));
  return { ...project, package: { files, executables, unbuilt, sensitive: sensitivePieces(app, overrides) } };
}

/** How the package's Compose file is read with these values. */
export const loadOptionsOf = (
  app: AppPackage,
  values: ReadonlyMap<string, Variable>,
  { profiles = app.defaultProfiles, overlays = [] }: Pick<RenderSettings, 'profiles' | 'overlays'> = {},
) => ({
  ...variablesOf(values, app.optional),
  readFile: readerOf(app),
  profiles: profiles.filter(Boolean),
  overlays: [...app.overrideFiles, ...overlays],
});

/** Reads a list of Compose profiles as `COMPOSE_PROFILES` holds it. */
export const parseProfiles = (text = ''): string[] =>
  text
    .split(',')
    .map((profile) => profile.trim())
    .filter(Boolean);
