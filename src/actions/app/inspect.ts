import type { inspectBundle } from '../../cnab/bundle/inspect.ts';
import { inspectPackage } from '../../package/inspect.ts';
import type { BaseHost } from '../host.ts';
import { type ApplicationOptions, openApplication } from '../share/application.ts';

/** The digest of a bundle whose signature was verified, and the fingerprint of the key. */
interface Verified {
  readonly digest?: string;
  readonly signedBy?: string;
}

export type PackageSummary = Awaited<ReturnType<typeof inspectPackage>> & Verified;
export type BundleSummary = ReturnType<typeof inspectBundle> & Verified;

/** The summary is what `inspect --format json` prints. It holds no secret. */
export type Inspected =
  | { readonly kind: 'package'; readonly summary: PackageSummary }
  | { readonly kind: 'bundle'; readonly summary: BundleSummary };

export async function inspect(
  host: BaseHost,
  application: string | undefined,
  options: ApplicationOptions,
): Promise<Inspected> {
  const opened = await openApplication(host, application, options, { allowMissing: true });
  const { digest, signedBy } = opened;
  const verified = signedBy ? { digest, signedBy } : {};
  if (opened.app)
    return { kind: 'package', summary: { ...(await inspectPackage(opened.app, opened.rendering)), ...verified } };
  const { inspectBundle } = await import('../../cnab/bundle/inspect.ts');
  return { kind: 'bundle', summary: { ...inspectBundle(opened.bundle), ...verified } };
}
