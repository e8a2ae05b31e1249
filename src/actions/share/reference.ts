import { StowageError } from '../../base/errors.ts';
import { statIfPresent } from '../../base/files/stat.ts';
import { formatReference, type Reference, tryParseReference } from '../../compose/images/reference.ts';
import { PackageStore } from '../../package/installer/store.ts';
import { PACKAGE_EXTENSION } from '../../package/locate.ts';
import type { ConfigHome, SourceOptions } from './config-home.ts';

/** What a reference names, from this machine's store or else from its registry. Nothing if it is more likely a path. */
export async function findByReference(home: ConfigHome, argument: string, options: SourceOptions) {
  const reference = tryParseReference(argument);
  if (!reference) return undefined;
  const packages = new PackageStore(home.configFolder);
  const stored = options.pull ? undefined : home.bundles.read(reference);
  const isWhole = stored && (!stored.packageDigest || packages.has(stored.packageDigest));
  if (!stored && !options.pull && !looksRemote(argument, reference)) return undefined;

  const { packageDigest, ...entry } = isWhole ? stored : await fetch(home, argument, reference, options);
  const name = formatReference(reference);
  if (entry.bundle) return { ...entry, bundle: entry.bundle, packageDigest, reference: name };
  const app = packageDigest && (await packages.load(packageDigest));
  return app ? { app, reference: name } : undefined;
}

/** Docker Hub's one-word names are its own, and `apps/helo` beside a folder `apps` is a slip of the finger. */
function looksRemote(argument: string, { tag, digest }: Reference): boolean {
  const [first = '', ...rest] = argument.split('/');
  return rest.length > 0 && Boolean(tag || digest || !statIfPresent(first));
}

async function fetch(home: ConfigHome, argument: string, reference: Reference, options: SourceOptions) {
  const { fetchEntry } = await import('../app/pull.ts');
  home.reporter.progress(`Pulling ${formatReference(reference)}`);
  try {
    return (await fetchEntry(home, reference, options)).entry;
  } catch (cause) {
    const isPlainlyRemote = reference.tag || reference.digest || argument.startsWith(`${reference.registry}/`);
    if (isPlainlyRemote || !(cause instanceof StowageError)) throw cause;
    const path = argument.endsWith(PACKAGE_EXTENSION) ? argument : argument + PACKAGE_EXTENSION;
    const message = `cannot find the application "${argument}": there is no file or folder ${path}, and Docker Hub did not give it`;
    throw new StowageError(message, { others: cause.problems, cause });
  }
}
