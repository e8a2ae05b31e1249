import { StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/read.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { mayHaveDependencies } from '../../cnab/bundle/extensions.ts';
import { loadBundle } from '../../cnab/bundle/parse.ts';
import { bundleStoreIn, type StoreEntry } from '../../cnab/bundle/store.ts';
import { formatReference, type Reference, tryParseReference } from '../../compose/images/reference.ts';
import { ownInvocationImage, recipeOf } from '../../package/installer/labels.ts';
import { PackageStore } from '../../package/installer/store.ts';
import { PACKAGE_EXTENSION } from '../../package/locate.ts';
import type { AppPackage } from '../../package/package.ts';
import type { BaseHost } from '../host.ts';
import { idleFetchFlags } from '../inputs/idle-flags.ts';
import type { Candidate } from '../trust/candidate.ts';
import { type Demand, demandFor } from '../trust/demand.ts';
import { loadLocalPackage } from './local-package.ts';
import type { FetchOptions } from './registries.ts';

/** What an argument names: a package that is yet to be bundled, or a bundle. */
export type AppSource = {
  readonly reference?: string;
  /** The fingerprint of the key whose signature was verified just now. */
  readonly signedBy?: string;
} & (
  | ({ readonly app: AppPackage } & { readonly [Key in keyof StoreEntry]?: undefined })
  | ({ readonly app?: undefined; readonly bundle: Bundle } & StoreEntry)
);

interface SourceOptions extends FetchOptions {
  /** The verb goes on to talk to registries, wherever the application comes from. */
  readonly copiesImages?: boolean;
  /** The verb makes something that goes to others. */
  readonly isShared?: boolean;
}

/** A file or folder of that name wins over a reference. A reference is held to the flags' keys or the trust policy. */
export async function resolveSource(
  host: BaseHost,
  argument: string | undefined,
  options: SourceOptions = {},
): Promise<AppSource> {
  const isBundleFile = argument && /\.(json|cnab)$/i.test(argument);
  const isPath =
    !argument || isBundleFile || [argument, argument + PACKAGE_EXTENSION].map(host.locate).some(statIfPresent);
  const found = isPath ? undefined : await findByReference(host, argument, options);
  if (found) return found;
  // The policy keeps files from running, not from being read. But a key that was asked for must never be passed over.
  if (options.verifyKeys) demandFor(host, undefined, options);
  const source: AppSource = isBundleFile
    ? { bundle: loadBundle(host.locate(argument)) }
    : { app: await loadLocalPackage(host, argument, options) };
  const forReferences = options.copiesImages ? { pull: options.pull } : options;
  if (isPath && !hasDependencies(source))
    for (const warning of idleFetchFlags(forReferences)) host.reporter.warn(warning);
  return source;
}

export const hasDependencies = ({ app, bundle }: AppSource): boolean =>
  app ? Boolean(app.dependencies?.length) : mayHaveDependencies(bundle);

/** The package that a source is or holds, if this machine has it, and the renderers that its bundle was made with. */
export async function packageBehind({ configFolder }: BaseHost, source: AppSource) {
  if (source.app) return { app: source.app, renderers: undefined };
  const installer = ownInvocationImage(source.bundle);
  const recipe = installer && recipeOf(installer);
  const digest = recipe?.digest ?? source.packageDigest;
  const app = digest && (await new PackageStore(configFolder).load(digest));
  return app ? { app, renderers: recipe?.renderers } : undefined;
}

/** What a reference names, from this machine's store or else from its registry. Nothing if it is more likely a path. */
export async function findByReference(
  host: BaseHost,
  argument: string,
  options: FetchOptions,
): Promise<AppSource | undefined> {
  const reference = tryParseReference(argument);
  if (!reference) return undefined;
  const packages = new PackageStore(host.configFolder);
  const stored = options.pull ? undefined : bundleStoreIn(host.configFolder).read(reference);
  const isWhole = stored && (!stored.packageDigest || packages.has(stored.packageDigest));
  if (!stored && !options.pull && !looksRemote(host, argument, reference)) return undefined;

  const name = formatReference(reference);
  const demand = demandFor(host, name, options);
  const { packageDigest, ...entry } = isWhole
    ? await checked(host, { ...stored, reference: name }, demand, options)
    : await pullEntry(host, argument, reference, options, demand);
  if (entry.bundle) return { ...entry, bundle: entry.bundle, packageDigest, reference: name };
  const app = packageDigest && (await packages.load(packageDigest));
  return app ? { app, reference: name } : undefined;
}

async function checked(host: BaseHost, kept: Candidate, demand: Demand | undefined, options: FetchOptions) {
  if (!demand) return kept;
  const { signedBy, evidence } = await (await import('../trust/check.ts')).proveKept(host, kept, demand, options);
  return { ...kept, signedBy, evidence };
}

/**
 * Whether to ask a registry for a name that is no file. Not for one word, since Docker Hub has no applications under
 * such names, and not for `apps/helo` when there is a folder `apps`, which is more likely a misspelt path.
 */
function looksRemote({ locate }: BaseHost, argument: string, { tag, digest }: Reference): boolean {
  const [first = '', ...rest] = argument.split('/');
  return rest.length > 0 && Boolean(tag || digest || !statIfPresent(locate(first)));
}

async function pullEntry(
  host: BaseHost,
  argument: string,
  reference: Reference,
  options: FetchOptions,
  demand?: Demand,
) {
  const { fetchEntry } = await import('./fetch.ts');
  host.reporter.progress(`Pulling ${formatReference(reference)}`);
  try {
    const { entry, signedBy } = await fetchEntry(host, reference, options, { demand });
    return { ...entry, signedBy };
  } catch (cause) {
    const isPlainlyRemote = reference.tag || reference.digest || argument.startsWith(`${reference.registry}/`);
    if (isPlainlyRemote || !(cause instanceof StowageError) || cause.code === 'untrusted') throw cause;
    const path = argument.endsWith(PACKAGE_EXTENSION) ? argument : argument + PACKAGE_EXTENSION;
    const message = `cannot find the application "${argument}": there is no file or folder ${path}, and Docker Hub did not give it`;
    throw new StowageError(message, { others: cause.problems, cause });
  }
}
