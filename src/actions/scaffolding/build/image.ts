import { join, posix } from 'node:path';
import type Dockerode from 'dockerode';
import { StowageError } from '../../../base/errors.ts';
import { readRequired } from '../../../base/files/optional.ts';
import { ensureInterpolatorFor } from '../../../clients/base-images/ensure.ts';
import { engineMessage } from '../../../clients/docker/engine.ts';
import { readLogin } from '../../../clients/docker/logins.ts';
import { awaitProgress } from '../../../clients/docker/progress.ts';
import { loginServerOf } from '../../../compose/images/registry-auth.ts';
import type { Workshop } from '../generate/job.ts';
import { packContext } from './context.ts';

export interface Build {
  /** What errors call it. */
  readonly name: string;
  readonly context: string;
  /** Relative to the context, and inside it. */
  readonly dockerfile?: string;
  readonly tag?: string;
  readonly target?: string;
  readonly args?: Readonly<Record<string, string>>;
  readonly labels?: Readonly<Record<string, string>>;
  readonly network?: string;
}

/** Builds an image through the engine's API, and gives its ID. */
export async function buildImage(build: Build, workshop: Workshop): Promise<string> {
  const { name, context, tag, target, args = {}, labels, network } = build;
  const dockerfile = posix.normalize(build.dockerfile ?? 'Dockerfile');
  const instructions = String(readRequired(join(context, dockerfile)));
  const registryconfig = await loginsFor(instructions, args, workshop);
  const engine = await workshop.engine();
  await ensureInterpolatorFor(instructions, { ...workshop, engine });
  const given = Object.entries({ t: tag, target, labels, networkmode: network }).filter(([, value]) => value);
  const options = { ...Object.fromEntries(given), dockerfile, buildargs: args, registryconfig, forcerm: true };
  try {
    const output = await engine.client.buildImage(packContext(context, dockerfile), {
      ...options,
      abortSignal: workshop.signal,
    });
    const id = await awaitProgress(output, workshop.progress);
    if (id === undefined) throw new Error('the engine stopped before the end');
    return id;
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`cannot build ${name}: ${engineMessage(cause)}`, { cause });
  }
}

/** The engine gets the logins of the registries that the Dockerfile or its arguments name, and no others. */
async function loginsFor(dockerfile: string, args: Readonly<Record<string, string>>, { configFolder, warn }: Workshop) {
  const named = dockerfile.matchAll(/^\s*(?:FROM\s+(?:--\S+\s+)*|COPY\s+--from=|ARG\s+\w+="?)([^\s"$]+)/gim);
  const images = [...[...named].map(([, image = '']) => image.replace(/[:/@-]$/, '')), ...Object.values(args)];
  const logins: Dockerode.RegistryConfig = {};
  for (const server of new Set(images.flatMap((image) => loginServerOf(image) ?? []))) {
    const login = await readLogin(configFolder, server, warn);
    if (login) logins[server] = { username: '', password: '', ...login };
  }
  return logins;
}
