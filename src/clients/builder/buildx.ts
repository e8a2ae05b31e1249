import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { TLS_FILE_NAMES } from '../docker/endpoint.ts';
import { findPlugin, type PluginCommand } from '../docker/plugin.ts';
import { DEFAULT_CONTEXT } from '../docker/target.ts';
import type { Build, Builder, BuildSite, Watch } from './build.ts';

/** A line of plain progress such as `#7 [app 2/5] RUN make`. */
const STEP = /^#\d+ (\[(?:[^\]]* )?\d+\/\d+\] .*)/;

/** BuildKit, through the user's `docker buildx`. Nothing if that is absent, or turned off. */
export async function findBuildx(site: BuildSite): Promise<Builder | undefined> {
  if (/^(0|f|false)$/i.test(site.env.DOCKER_BUILDKIT ?? '')) return undefined;
  const buildx = await findPlugin('buildx', site.configFolder, site.env);
  if (!buildx) return undefined;
  return {
    lacks: ({ isolation = 'default' }) => ({ needed: [], ignored: isolation === 'default' ? [] : ['isolation'] }),
    failedStepIn(log) {
      const [, step] = /^(#\d+ )ERROR/m.exec(log.join('\n')) ?? [];
      const lines = log.flatMap((line) => (step && line.startsWith(step) ? line.slice(step.length) : []));
      return step
        ? lines.filter((line) => !line.startsWith('ERROR'))
        : log.filter((line) => !/^(#\d+ |ERROR)/.test(line));
    },
    run: (build, watch) =>
      withConnection(site, (connection) =>
        run({ ...buildx, env: { ...buildx.env, ...connection } }, build, site.cwd, watch),
      ),
  };
}

async function run(buildx: PluginCommand, build: Build, cwd: string, { signal, onLine }: Watch): Promise<void> {
  const values = [...(build.secrets?.values() ?? [])].map((secret, index) => [
    secretVariable(index),
    'value' in secret ? secret.value : undefined,
  ]);
  // The attestation that BuildKit adds unasked holds the time, so each build would be another image.
  const env = { BUILDX_NO_DEFAULT_ATTESTATIONS: '1', ...buildx.env, ...Object.fromEntries(values) };
  const options = { env, extendEnv: false, cwd, all: true, buffer: false, reject: false, cancelSignal: signal };
  const child = execa(buildx.program, argumentsFor(build), { ...options, input: build.dockerfile_inline ?? '' });
  let reason: string | undefined;
  for await (const line of child.iterable({ from: 'all' })) {
    reason = /^ERROR: (?:failed to (?:build|solve): )*(.*)/.exec(line)?.[1] ?? reason;
    onLine(line, STEP.exec(line)?.[1]);
  }
  const { failed, exitCode, shortMessage } = await child;
  if (failed)
    throw new Error(
      reason ?? (exitCode ? `docker buildx exited with status ${exitCode}` : shortMessage?.split(':')[0]),
    );
}

const secretVariable = (index: number) => `STOWAGE_BUILD_SECRET_${index}`;

/** Some flags take their fields as a line of CSV. */
const fields = (...all: string[]) => all.map((field) => `"${field.replaceAll('"', '""')}"`).join(',');

function argumentsFor(build: Build): string[] {
  const pairs = (map: Iterable<readonly [string, unknown]> = []) => [...map].map(([key, value]) => `${key}=${value}`);
  const flags: Record<string, string | number | boolean | undefined | readonly string[]> = {
    file: build.dockerfile_inline === undefined ? build.dockerfile : '-',
    tag: build.tags,
    target: build.target,
    'build-arg': pairs(build.args),
    label: pairs(build.labels),
    'build-context': pairs(build.additional_contexts),
    secret: [...(build.secrets ?? [])].map(([id, secret], index) =>
      fields(`id=${id}`, 'file' in secret ? `src=${secret.file}` : `env=${secretVariable(index)}`),
    ),
    ssh: [...(build.ssh ?? [])].map(([id, path]) => (path ? `${id}=${path}` : id)),
    platform: build.platforms,
    'cache-from': build.cache_from,
    'cache-to': build.cache_to,
    'no-cache': build.no_cache,
    'no-cache-filter': build.no_cache_filter,
    pull: build.pull,
    network: build.network,
    'add-host': build.extra_hosts?.map(({ host, address }) => `${host}:${address}`),
    'shm-size': build.shm_size,
    ulimit: [...(build.ulimits ?? [])].map(([name, { soft, hard }]) => `${name}=${soft}:${hard}`),
    allow: [...(build.entitlements ?? []), ...(build.privileged ? ['security.insecure'] : [])],
    provenance: build.provenance,
    sbom: build.sbom,
  };
  const given = Object.entries(flags).flatMap(([flag, values]) =>
    [values].flat().flatMap((value) => (value ? `--${flag}=${value}` : [])),
  );
  return ['buildx', 'build', '--progress=plain', '--load', ...given, '--', build.context];
}

/** Gives the variables that lead `docker` to our engine, however the user named that. */
async function withConnection({ dockerContext }: BuildSite, use: (variables: NodeJS.ProcessEnv) => Promise<void>) {
  const { name, endpoint } = dockerContext;
  const unset = {
    DOCKER_CONTEXT: undefined,
    DOCKER_HOST: undefined,
    DOCKER_TLS: undefined,
    DOCKER_TLS_VERIFY: undefined,
  };
  if (name !== DEFAULT_CONTEXT) return use({ ...unset, DOCKER_CONTEXT: name });
  const { host, tls } = endpoint;
  if (!tls) return use({ ...unset, DOCKER_HOST: host });
  const folder = await mkdtemp(join(tmpdir(), 'stowage-tls-'));
  try {
    for (const file of TLS_FILE_NAMES) if (tls[file]) await writeFile(join(folder, `${file}.pem`), tls[file]);
    const mode = tls.verify ? 'DOCKER_TLS_VERIFY' : 'DOCKER_TLS';
    await use({ ...unset, DOCKER_HOST: host, DOCKER_CERT_PATH: folder, [mode]: '1' });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
