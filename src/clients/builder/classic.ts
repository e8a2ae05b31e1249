import { Readable } from 'node:stream';
import type Dockerode from 'dockerode';
import { create } from 'tar';
import { packTar } from '../../base/archive/tar.ts';
import { formatReference, parseReference } from '../../compose/images/reference.ts';
import { loginServerOf } from '../../compose/images/registry-auth.ts';
import { isRemoteContext } from '../../compose/schema/development.ts';
import { readLogin } from '../docker/logins.ts';
import { awaitProgress } from '../docker/progress.ts';
import type { Build, Builder, BuildSite, Watch } from './build.ts';
import { listContext } from './context.ts';
import { dockerfileOf } from './dockerfile.ts';

type Site = Omit<BuildSite, 'dockerContext' | 'cwd'>;

const STEP = /^Step \d+\/\d+ : /;

/** The engine's own builder, which needs no program on this machine. */
export function classicBuilder(site: Site): Builder {
  const among = (keys: Record<string, unknown>) => Object.keys(keys).filter((key) => keys[key]);
  return {
    lacks: (build) => ({
      needed: among({
        secrets: build.secrets?.size,
        ssh: build.ssh?.size,
        additional_contexts: build.additional_contexts?.size,
        platforms: build.platforms?.[1],
        privileged: build.privileged,
        entitlements: build.entitlements?.some((each) => each !== 'network.host'),
        dockerfile_inline: isRemoteContext(build.context) && build.dockerfile_inline,
      }),
      ignored: among({ cache_to: build.cache_to?.length, provenance: build.provenance, sbom: build.sbom }),
    }),
    failedStepIn: (log) =>
      log.slice(
        Math.max(
          0,
          log.findLastIndex((line) => STEP.test(line)),
        ),
      ),
    run: (build, watch) => buildOnEngine(site, build, watch),
  };
}

/** The engine takes both out of the context, since the ignore file that it is sent lists them. */
const [DOCKERFILE, IGNORE_FILE] = ['.stowage.Dockerfile', '.dockerignore'];

/** Gives the image's ID. */
export async function buildOnEngine(site: Site, build: Build, { signal, onLine }: Watch): Promise<string> {
  const { client } = site.engine;
  const instructions = dockerfileOf(build);
  const isRemote = isRemoteContext(build.context);
  const ulimits = [...(build.ulimits ?? [])].map(([Name, { soft, hard }]) => ({ Name, Soft: soft, Hard: hard }));
  const query = {
    remote: isRemote && build.context,
    dockerfile: isRemote ? build.dockerfile : DOCKERFILE,
    target: build.target,
    buildargs: Object.fromEntries(build.args ?? []),
    labels: Object.fromEntries(build.labels ?? []),
    networkmode: build.network,
    platform: build.platforms?.[0],
    cachefrom: build.cache_from && JSON.stringify(build.cache_from.flatMap(cachedImage)),
    nocache: build.no_cache || build.no_cache_filter !== undefined,
    pull: build.pull,
    extrahosts: build.extra_hosts?.map(({ host, address }) => `${host}:${address}`),
    shmsize: build.shm_size,
    ulimits: ulimits.length > 0 && JSON.stringify(ulimits),
    isolation: build.isolation,
  };
  const output = await client.buildImage(Readable.from(isRemote ? [] : archiveOf(build, instructions)), {
    ...Object.fromEntries(Object.entries(query).filter(([, value]) => value)),
    registryconfig: await loginsFor(instructions, build, site),
    forcerm: true,
    abortSignal: signal,
  });
  const id = await awaitProgress(output, (text) => {
    for (const line of text.split('\n')) onLine(line, STEP.test(line) ? line : undefined);
  });
  if (id === undefined) throw new Error('the engine stopped before the end');
  for (const name of build.tags ?? []) {
    const { tag, ...repository } = parseReference(name);
    await client.getImage(id).tag({ repo: formatReference(repository), tag: tag ?? 'latest' });
  }
  return id;
}

/** Of BuildKit's kinds of cache, it knows only images. */
const cachedImage = (entry: string) => (entry.includes('=') ? (/(?:^|,)ref=([^,]+)/.exec(entry)?.[1] ?? []) : entry);

/** The Dockerfile goes in by itself, as it may be inline, ignored or outside the context. */
async function* archiveOf({ context, dockerfile }: Build, instructions: string): AsyncGenerator<Uint8Array> {
  const own = Object.entries({ [DOCKERFILE]: instructions, [IGNORE_FILE]: `${DOCKERFILE}\n${IGNORE_FILE}\n` });
  const head = packTar(own.map(([path, text]) => ({ path, mode: 0o644, content: Buffer.from(text) })));
  // To `tar`, a name that starts with "@" is an archive to include.
  const paths = [...listContext(context, { dockerfile }).keys()].flatMap((path) =>
    path === IGNORE_FILE ? [] : `./${path}`,
  );
  if (paths.length === 0) return yield head;
  yield head.subarray(0, -END_OF_ARCHIVE_BYTES);
  yield* create({ cwd: context, noDirRecurse: true, portable: true, strict: true }, paths);
}

const END_OF_ARCHIVE_BYTES = 1024;

/** The engine gets the logins of the registries that the Dockerfile or its arguments name, and no others. */
async function loginsFor(dockerfile: string, { args }: Build, { configFolder, env, warn }: Site) {
  const named = dockerfile.matchAll(/^\s*(?:FROM\s+(?:--\S+\s+)*|COPY\s+--from=|ARG\s+\w+="?)([^\s"$]+)/gim);
  const images = [...[...named].map(([, image = '']) => image.replace(/[:/@-]$/, '')), ...(args?.values() ?? [])];
  const logins: Dockerode.RegistryConfig = {};
  for (const server of new Set(images.flatMap((image) => loginServerOf(image) ?? []))) {
    const login = await readLogin(configFolder, server, warn, env);
    if (login) logins[server] = { username: '', password: '', ...login };
  }
  return logins;
}
