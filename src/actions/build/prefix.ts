import { mkdir, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { sha256 } from '../../base/digest.ts';
import { StowageError } from '../../base/errors.ts';
import { writeFileAtomic } from '../../base/files/atomic.ts';
import { readIfPresent } from '../../base/files/read.ts';
import { tryParseReference } from '../../compose/images/reference.ts';
import type { Environment } from '../environment.ts';
import type { Host } from '../host.ts';

/** Empty stands for no registry. */
export function parsePrefix(given: string | undefined): string | undefined {
  const prefix = given?.replace(/\/+$/, '');
  if (!prefix || tryParseReference(`${prefix}/image`)) return prefix;
  throw new StowageError(`"${given}" cannot be the start of an image's name`, {
    code: 'invalid-value',
    hint: 'Give --image-prefix REGISTRY/PATH, in lower case and with no scheme or tag.',
  });
}

const fileFor = ({ configFolder }: Environment, folder: string) =>
  join(configFolder, 'app', 'image-prefixes', sha256(resolve(folder)));

/** The prefix that the project in this folder was last built with, on this machine. */
export const rememberedPrefix = (environment: Environment, folder: string): string | undefined =>
  readIfPresent(fileFor(environment, folder))?.toString().trim();

export async function rememberPrefix(environment: Environment, folder: string, prefix: string): Promise<void> {
  const file = fileFor(environment, folder);
  if (!prefix) return rm(file, { force: true });
  await mkdir(dirname(file), { recursive: true });
  await writeFileAtomic(file, `${prefix}\n`);
}

/** Why the target cannot take images straight from the engine that builds them. Nothing if it can. */
export async function whyRegistryIsNeeded(host: Host, isKubernetes: boolean): Promise<string | undefined> {
  if (isKubernetes) return 'Kubernetes takes its images from a registry';
  const { ID, Swarm } = await (await host.engine()).client.info();
  if (host.target.endpoint.host !== host.installerContext.endpoint.host) {
    const { connect } = await import('../../clients/docker/engine.ts');
    const target = await (await connect(host.target.endpoint)).client.info();
    if (target.ID !== ID) return `the target "${host.target.name}" is not the engine that builds`;
  }
  return Swarm?.Nodes > 1 ? `the swarm has ${Swarm.Nodes} nodes` : undefined;
}

export const prefixNeeded = (services: readonly string[], reason: string) => ({
  message: `there is no registry for the built image of ${services.join(', ')}, and ${reason}`,
  hint: 'Give --image-prefix REGISTRY/PATH, which is then remembered.',
});
