import { join, posix } from 'node:path';
import { Readable } from 'node:stream';
import dockerignore from '@balena/dockerignore';
import type Dockerode from 'dockerode';
import { create } from 'tar';
import { StowageError } from '../../../base/errors.ts';
import { readIfPresent, readRequired } from '../../../base/files/read.ts';
import { decodeText } from '../../../base/text/decode.ts';
import { ensureInterpolatorFor } from '../../../clients/base-images/ensure.ts';
import { engineMessage } from '../../../clients/docker/engine.ts';
import { readLogin } from '../../../clients/docker/logins.ts';
import { awaitProgress } from '../../../clients/docker/progress.ts';
import { loginServerOf } from '../../../compose/images/registry-auth.ts';
import { fromBytes, toBytes } from '../../../templating/gotemplate/bytes.ts';
import { walk } from '../../../templating/interpolate/walk.ts';
import type { ScaffoldContext } from '../context.ts';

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
export async function buildImage(build: Build, context: ScaffoldContext): Promise<string> {
  const { name, context: folder, tag, target, args = {}, labels, network } = build;
  const dockerfile = posix.normalize(build.dockerfile ?? 'Dockerfile');
  const instructions = String(readRequired(join(folder, dockerfile)));
  const registryconfig = await loginsFor(instructions, args, context);
  const engine = await context.engine();
  await ensureInterpolatorFor(instructions, { ...context, engine });
  const given = Object.entries({ t: tag, target, labels, networkmode: network }).filter(([, value]) => value);
  const options = { ...Object.fromEntries(given), dockerfile, buildargs: args, registryconfig, forcerm: true };
  try {
    const output = await engine.client.buildImage(packContext(folder, dockerfile), {
      ...options,
      abortSignal: context.signal,
    });
    const id = await awaitProgress(output, context.progress);
    if (id === undefined) throw new Error('the engine stopped before the end');
    return id;
  } catch (cause) {
    if (cause instanceof StowageError) throw cause;
    throw new StowageError(`cannot build ${name}: ${engineMessage(cause)}`, { cause });
  }
}

/** The engine gets the logins of the registries that the Dockerfile or its arguments name, and no others. */
async function loginsFor(
  dockerfile: string,
  args: Readonly<Record<string, string>>,
  { configFolder, env, warn }: ScaffoldContext,
) {
  const named = dockerfile.matchAll(/^\s*(?:FROM\s+(?:--\S+\s+)*|COPY\s+--from=|ARG\s+\w+="?)([^\s"$]+)/gim);
  const images = [...[...named].map(([, image = '']) => image.replace(/[:/@-]$/, '')), ...Object.values(args)];
  const logins: Dockerode.RegistryConfig = {};
  for (const server of new Set(images.flatMap((image) => loginServerOf(image) ?? []))) {
    const login = await readLogin(configFolder, server, warn, env);
    if (login) logins[server] = { username: '', password: '', ...login };
  }
  return logins;
}

// Its declarations describe an ES module, which it is not.
const newFilter = dockerignore as unknown as typeof dockerignore.default;

/** A build's context as an archive, without what `.dockerignore` rules out. That file and the Dockerfile always go. */
function packContext(folder: string, dockerfile: string): Readable {
  const file = join(folder, '.dockerignore');
  const filter = newFilter({ ignorecase: false }).add(decodeText(readIfPresent(file) ?? Buffer.alloc(0), file));
  const paths = walk(toBytes(folder), () => false)
    .map(({ path }) => fromBytes(path))
    .filter((path) => path === dockerfile || path === '.dockerignore' || !filter.ignores(path));
  // To `tar`, a name that starts with "@" is an archive to include.
  const entries = paths.map((path) => `./${path}`);
  return Readable.from(create({ cwd: folder, noDirRecurse: true, portable: true, strict: true }, entries));
}
