import { StowageError } from '../../base/errors.ts';
import { copyWithAttachments } from '../../clients/oci/attachments.ts';
import type { Progress } from '../../clients/oci/content.ts';
import { REF_NAME } from '../../clients/oci/layout/names.ts';
import { type Layout, openLayout, verifyGraph } from '../../clients/oci/layout/reader.ts';
import { readManifest } from '../../clients/oci/manifest.ts';
import { bundleStoreIn } from '../../cnab/bundle/store.ts';
import { formatReference, parseReference } from '../../compose/images/reference.ts';
import { withRole } from '../formats/layout.ts';
import { readBundleAt } from '../formats/read.ts';
import type { Host } from '../host.ts';
import type { Transferred } from '../share/copy.ts';
import { type ArchivedBundle, archivedDependencies, isDependencyRoot } from '../share/dependencies/archive.ts';
import { keepPackage, keepPublished } from '../share/fetch.ts';
import { loadImages } from '../share/load-images.ts';
import { archiveName, pushReference } from '../share/names.ts';
import { type FetchOptions, registriesOf } from '../share/registries.ts';
import { demandFor } from '../trust/demand.ts';
import { scrutinize } from '../trust/scrutinize.ts';

export interface LoadArchiveOptions extends Omit<FetchOptions, 'pull'> {
  /** The reference to push to. Without it the images go into the engine. */
  readonly tag?: string;
  readonly progress?: Progress;
}

/** Brings an archive into the engine or into a registry, and keeps its bundle. `-` is standard input. */
export async function load(host: Host, file: string, options: LoadArchiveOptions = {}): Promise<Transferred> {
  const { tag, signal } = options;
  const layout = await openLayout(file === '-' ? file : host.locate(file), signal);
  try {
    const { read, root } = await bundleIn(layout);
    const { bundle } = read;
    const destination = tag === undefined ? undefined : pushReference(bundle, undefined, { tag: wholeReference(tag) });
    const reference = destination ?? parseReference(archiveName(bundle, root, root.annotations?.[REF_NAME]));
    const dependencies = await archivedDependencies(layout, { read, root }, destination);

    // All are checked before any is kept, and the application comes last, so it is never there without them.
    const checked = [];
    for (const each of dependencies) checked.push(await check(host, layout, each, options));
    const application = await check(host, layout, { read, root, reference }, options);
    for (const each of [...checked, application]) await keep(host, layout, each, options);
    const { signedBy } = application;
    return {
      reference: formatReference(reference),
      digest: root.digest,
      name: bundle.name,
      version: bundle.version,
      signedBy,
    };
  } finally {
    await layout.close();
  }
}

async function check(host: Host, layout: Layout, archived: ArchivedBundle, options: LoadArchiveOptions) {
  // The rule is that of the name under which the bundle will be used.
  const reference = formatReference(archived.reference);
  const scrutiny = { demand: demandFor(host, reference, options), keepsSignatures: true };
  const { evidence, signedBy } = await scrutinize(host, layout.source, archived.read, { reference }, scrutiny);
  await verifyGraph(layout.source, archived.root, options.signal);
  return { ...archived, evidence, signedBy };
}

async function keep(
  host: Host,
  layout: Layout,
  checked: Awaited<ReturnType<typeof check>>,
  options: LoadArchiveOptions,
) {
  const { read, root, reference, evidence } = checked;
  const { tag, progress, signal } = options;
  const { digest } = root;
  const packageDigest = await keepPackage(host, read, layout.name);
  if (tag === undefined) {
    const bundles = bundleStoreIn(host.configFolder);
    const relocation = await loadImages(await host.engine(), read.images, options);
    const entry = { bundle: read.bundle, relocation, digest, packageDigest, evidence };
    await bundles.write({ ...reference, digest }, entry);
    await bundles.write(reference, entry);
  } else {
    const repository = registriesOf(host, options).repository(reference);
    await copyWithAttachments(layout.source, repository, root, { tag: reference.tag, progress, signal });
    await keepPublished(host, reference, digest, options);
  }
}

/** Docker would take `hello:1` for a name on Docker Hub, which someone who loads an archive is unlikely to mean. */
function wholeReference(tag: string): string {
  if (tag.includes('/')) return tag;
  throw new StowageError(`"${tag}" does not say which registry to load into`, {
    code: 'invalid-value',
    hint: 'Give REGISTRY/NAME:TAG, or leave out --tag to load into the engine.',
  });
}

async function bundleIn({ source, roots, name }: Layout) {
  const found = [];
  for (const root of new Map(
    roots.filter((root) => !isDependencyRoot(root)).map((root) => [root.digest, root]),
  ).values()) {
    const index = await readManifest(source, root);
    if (index.kind === 'index' && withRole(index, 'config').length > 0) found.push({ root, index });
    if (found.length > 1) throw new StowageError('the archive holds several applications', { place: { file: name } });
  }
  const [only] = found;
  if (only) return { root: only.root, read: await readBundleAt(source, only.index, name) };
  throw new StowageError('the archive holds no application', {
    place: { file: name },
    hint: 'Make one with "docker-app save". Plain images are for "docker load".',
  });
}
