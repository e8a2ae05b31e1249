import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import { MANIFEST_LIMIT } from '../oci/manifest.ts';
import type { RegistryOptions } from './options.ts';
import { withRetries } from './retry.ts';
import type { Send } from './upload.ts';

const MOST_PAGES = 1000;
const pageSchema = v.object({ tags: v.nullish(v.array(v.string())) });

/** The tags on every page. A repository that does not exist has none. */
export async function listTags(send: Send, repository: string, options: RegistryOptions): Promise<string[]> {
  const tags: string[] = [];
  let to: string | URL | undefined = `${repository}/tags/list`;
  for (let pages = 0; to && pages < MOST_PAGES; pages++) {
    const at: string | URL = to;
    const page: Page = await withRetries(() => readPage(send, at), options);
    tags.push(...page.tags);
    to = page.next;
  }
  if (to) throw new StowageError(`the registry did not give all tags of ${repository}`);
  return tags;
}

interface Page {
  readonly tags: readonly string[];
  readonly next?: URL;
}

async function readPage(send: Send, to: string | URL): Promise<Page> {
  const answer = await send({ method: 'GET', to, headers: { accept: 'application/json' }, allow: 404 });
  if (!answer.ok) {
    await answer.discard();
    return { tags: [] };
  }
  const where = `${answer.url.host}${answer.url.pathname}`;
  const bytes = await answer.read(MANIFEST_LIMIT);
  if (!bytes) throw new StowageError(`the list of tags at ${where} is too large`);
  return { tags: checkShape(parseJson(bytes, where), pageSchema, where).tags ?? [], next: answer.nextPage() };
}
