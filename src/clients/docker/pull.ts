import type { Warn } from '../../base/errors.ts';
import { formatReference, parseReference } from '../../compose/images/reference.ts';
import { loginServerOf } from '../../compose/images/registry-auth.ts';
import type { Engine } from './engine.ts';
import { readLogin } from './logins.ts';
import { awaitProgress } from './progress.ts';

export async function pullImage(
  { client }: Engine,
  image: string,
  configFolder: string,
  abortSignal?: AbortSignal,
  warn?: Warn,
): Promise<void> {
  const { tag = 'latest', digest, ...name } = parseReference(image);
  const login = await readLogin(configFolder, loginServerOf(image) ?? name.registry, warn);
  await awaitProgress(
    await client.createImage(login ?? {}, { fromImage: formatReference(name), tag: digest ?? tag, abortSignal }),
  );
}
