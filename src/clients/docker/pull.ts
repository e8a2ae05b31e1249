import type { Warn } from '../../base/errors.ts';
import { formatReference, parseReference } from '../../compose/images/reference.ts';
import { loginServerOf } from '../../compose/images/registry-auth.ts';
import type { Engine } from './engine.ts';
import { readLogin } from './logins.ts';
import { awaitProgress } from './progress.ts';

export interface PullOptions {
  readonly configFolder: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal;
  readonly warn?: Warn;
}

export async function pullImage({ client }: Engine, image: string, options: PullOptions): Promise<void> {
  const { configFolder, env, signal: abortSignal, warn } = options;
  const { tag = 'latest', digest, ...name } = parseReference(image);
  const login = await readLogin(configFolder, loginServerOf(image) ?? name.registry, warn, env);
  await awaitProgress(
    await client.createImage(login ?? {}, { fromImage: formatReference(name), tag: digest ?? tag, abortSignal }),
  );
}
