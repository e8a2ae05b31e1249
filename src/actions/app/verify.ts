import { StowageError } from '../../base/errors.ts';
import { bundleStoreIn } from '../../cnab/bundle/store.ts';
import { formatReference } from '../../compose/images/reference.ts';
import type { BaseHost } from '../host.ts';
import type { Signed } from '../share/copy.ts';
import { blaming, resolveAll } from '../share/dependencies/resolve.ts';
import { fetchEntry } from '../share/fetch.ts';
import { registryReference } from '../share/names.ts';
import type { FetchOptions } from '../share/registries.ts';
import { type Candidate, publishedAt } from '../trust/candidate.ts';
import { proveKept } from '../trust/check.ts';
import { demandFor } from '../trust/demand.ts';
import { checkPlaces } from '../trust/images.ts';

/** With no `verifyKeys`, the keys are those of the trust policy. With `pull`, only the registry's answer counts. */
export type VerifyBundleOptions = Omit<FetchOptions, 'allowUnverified'>;

/** Throws unless what a reference names is signed, and so are the dependencies that an install would take. */
export async function verify(host: BaseHost, argument: string, options: VerifyBundleOptions = {}): Promise<Signed> {
  const { signed, source } = await verifyOne(host, argument, options);
  const dependencies: Signed[] = [];
  for (const {
    path,
    source: { reference },
  } of await resolveAll(host, source.bundle, [source], options)) {
    if (demandFor(host, reference, options)) {
      dependencies.push((await verifyOne(host, reference, options).catch(blaming(path))).signed);
    } else {
      host.reporter.warn({
        message: `the dependency ${reference} is not verified, as the trust policy accepts it unsigned`,
      });
    }
  }
  return dependencies.length > 0 ? { ...signed, dependencies } : signed;
}

/** A copy on this machine serves if it was loaded, or its registry is away. */
async function verifyOne(host: BaseHost, argument: string, options: VerifyBundleOptions) {
  const reference = registryReference(host, argument);
  const name = formatReference(reference);
  const demand = demandFor(host, name, options);
  if (!demand) {
    throw new StowageError(`no trust policy has a key for ${name}`, { code: 'invalid-value', hint: 'Give --key.' });
  }
  const stored = options.pull ? undefined : bundleStoreIn(host.configFolder).read(reference);
  const kept = stored?.digest ? { ...stored, reference: name } : undefined;
  const fromRegistry = async (): Promise<Candidate> => {
    try {
      return { ...(await fetchEntry(host, reference, options, { demand })).entry, reference: name };
    } catch (error) {
      if (!kept || !(error instanceof StowageError) || error.code !== 'unreachable') throw error;
      host.reporter.warn({ message: `the copy on this machine is checked: ${error.problems[0].message}` });
      return kept;
    }
  };
  const candidate = kept && !publishedAt(kept) ? kept : await fromRegistry();
  const { bundle, digest, signedBy, images } = await proveKept(host, candidate, demand, options);
  checkPlaces(bundle, images, candidate.relocation);
  const signed: Signed = { reference: name, digest, name: bundle.name, version: bundle.version, signedBy };
  return { signed, source: { ...candidate, bundle } };
}
