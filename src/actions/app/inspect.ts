import type { inspectBundle } from '../../cnab/bundle/inspect.ts';
import { inspectPackage } from '../../package/inspect.ts';
import type { BaseHost } from '../host.ts';
import { type ApplicationOptions, openApplication } from '../share/application.ts';

export type PackageSummary = Awaited<ReturnType<typeof inspectPackage>>;
export type BundleSummary = ReturnType<typeof inspectBundle>;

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
  if (opened.app) return { kind: 'package', summary: await inspectPackage(opened.app, opened.rendering) };
  const { inspectBundle } = await import('../../cnab/bundle/inspect.ts');
  return { kind: 'bundle', summary: inspectBundle(opened.bundle) };
}
