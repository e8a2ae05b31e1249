import { formatReference, type Reference } from '../../compose/images/reference.ts';
import { loginServerOf } from '../../compose/images/registry-auth.ts';
import type { Engine } from './engine.ts';
import { readLogin } from './logins.ts';
import { awaitProgress } from './progress.ts';
import type { PullOptions } from './pull.ts';

async function loginFor(reference: Reference, { configFolder, env, warn }: PullOptions) {
  const server = loginServerOf(formatReference(reference)) ?? reference.registry;
  return { username: '', password: '', serveraddress: server, ...(await readLogin(configFolder, server, warn, env)) };
}

/** Pushes an image of the engine's to a tag, and gives its digest there. The engine is left with no further name. */
export async function pushImage(
  { client }: Engine,
  image: string,
  to: Reference,
  options: PullOptions,
): Promise<string> {
  const { tag, ...repository } = to;
  const named = client.getImage(formatReference(to));
  await client.getImage(image).tag({ repo: formatReference(repository), tag });
  try {
    const authconfig = await loginFor(to, options);
    const digest = await awaitProgress(await named.push({ authconfig, abortSignal: options.signal }));
    if (!digest) throw new Error('the engine stopped before the end');
    return digest;
  } finally {
    await named.remove({ noprune: true }).catch(() => {});
  }
}

/** What a tag is in its registry, as the engine sees that. Nothing if it cannot tell. */
export async function digestInRegistry({ client }: Engine, reference: Reference, options: PullOptions) {
  const call = {
    method: 'GET',
    path: `/distribution/${formatReference(reference)}/json`,
    authconfig: await loginFor(reference, options),
    abortSignal: options.signal,
    statusCodes: { 200: true },
  };
  return new Promise<string | undefined>((resolve) =>
    client.modem.dial(call, (error, answer) =>
      resolve(error ? undefined : (answer as { Descriptor: { digest: string } }).Descriptor.digest),
    ),
  );
}
