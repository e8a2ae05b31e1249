import { StowageError } from '../../base/errors.ts';
import { type Descriptor, describeBytes, MEDIA_TYPES } from '../oci/descriptor.ts';
import { MANIFEST_LIMIT, manifestTooLarge, parseManifest } from '../oci/manifest.ts';
import type { RegistryOptions } from './options.ts';
import { withRetries } from './retry.ts';
import type { Send } from './upload.ts';

const MOST_PAGES = 100;

/** Every page that the referrers API gives for a path. Nothing if the registry lacks that API. */
export async function listReferrers(send: Send, path: string, options: RegistryOptions) {
  const found: Descriptor[] = [];
  let to: string | URL = path;
  for (let pages = 0; pages < MOST_PAGES; pages++) {
    const page: Page | undefined = await withRetries(() => readPage(send, to), options);
    if (!page && pages === 0) return undefined;
    if (!page) break;
    found.push(...page.entries);
    if (!page.next) return found;
    to = page.next;
  }
  throw new StowageError(`the registry did not give the whole list at ${path}`);
}

interface Page {
  readonly entries: readonly Descriptor[];
  readonly next?: URL;
}

async function readPage(send: Send, to: string | URL): Promise<Page | undefined> {
  const { ociIndex } = MEDIA_TYPES;
  // The specification asks for a 404, but registries refuse a path that they do not know in many ways.
  const answer = await send({ method: 'GET', to, headers: { accept: ociIndex } }).catch((error: unknown) =>
    error instanceof StowageError && error.code !== 'unreachable' ? undefined : Promise.reject(error),
  );
  if (!answer?.header('content-type')?.startsWith(ociIndex)) return void (await answer?.discard());
  const bytes = await answer.read(MANIFEST_LIMIT);
  if (!bytes) throw manifestTooLarge(answer.url.pathname);
  const index = parseManifest({ descriptor: describeBytes(ociIndex, bytes), bytes }, answer.url.pathname);
  return { entries: index.kind === 'index' ? index.manifests : [], next: answer.nextPage() };
}
