import { join } from 'node:path';
import { Option } from '@commander-js/extra-typings';
import type { ConfigHome, SourceOptions } from '../../actions/share/config-home.ts';
import { statIfPresent } from '../../base/files/stat.ts';
import { configFolder } from '../../clients/docker/config.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { Moves } from '../../package/installer/relocate.ts';
import { PACKAGE_EXTENSION } from '../../package/locate.ts';
import type { AppPackage } from '../../package/package.ts';
import { type AnyCommand, globalFlags } from '../command.ts';
import { reporterFor } from '../reporter.ts';
import { openPackage, renderOptionsOf } from './open.ts';

/** A flag that may be given several times, each time with a list. */
export const listOption = <Usage extends string>(flags: Usage, description: string) =>
  new Option(flags, description).argParser((value, earlier: string[] = []) => [
    ...earlier,
    ...value.split(',').map((item) => item.trim()),
  ]);

export const insecureOption = () =>
  listOption('--insecure-registries <hosts>', 'Registries that may use plain HTTP or an unverified certificate');

export const referenceOptions = () =>
  [
    new Option('--pull', 'Ask the registry even if this machine has a bundle under the reference'),
    insecureOption(),
  ] as const;

export const sourceOptionsOf = ({ pull, insecureRegistries }: SourceOptions): SourceOptions => ({
  pull,
  insecureRegistries,
});

/** This machine's bundles. It reads no context and needs no engine. */
export async function openConfigHome(command: AnyCommand): Promise<ConfigHome> {
  const { BundleStore } = await import('../../cnab/bundle/store.ts');
  const folder = configFolder(globalFlags(command).config);
  const bundles = new BundleStore(join(folder, 'app', 'bundles'));
  return { configFolder: folder, bundles, reporter: reporterFor(command) };
}

type Application =
  | { readonly app?: undefined; readonly bundle: Bundle }
  | {
      readonly app: AppPackage;
      readonly options: ReturnType<typeof renderOptionsOf>;
      readonly reference?: string;
      readonly moves?: Moves;
    };

/** The package that an argument names, by path or by reference. A bundle's file, or one with no package, stays a bundle. */
export async function openApplication(argument: string | undefined, command: AnyCommand): Promise<Application> {
  const isPackage = (path: string) => path.replace(/\/$/, '').endsWith(PACKAGE_EXTENSION) && statIfPresent(path);
  if (!argument || [argument, argument + PACKAGE_EXTENSION].some(isPackage)) {
    const app = await openPackage(argument);
    return { app, options: renderOptionsOf(app, command) };
  }
  const { resolveSource } = await import('../../actions/share/source.ts');
  const { packageBehind } = await import('../../actions/share/package.ts');
  const home = await openConfigHome(command);
  const source = await resolveSource(home, argument, sourceOptionsOf(command.opts()));
  const { reference, relocation } = source;
  if (source.app) return { app: source.app, options: renderOptionsOf(source.app, command), reference };
  const found = reference ? await packageBehind(home, source) : undefined;
  if (!found) return source;
  const options = renderOptionsOf(found.app, command);
  return {
    app: found.app,
    options: found.renderers ? { ...options, renderers: [...found.renderers] } : options,
    reference,
    moves: { images: source.bundle.images, relocation },
  };
}
