import type { DockerContext } from '../src/docker/context.ts';
import { importContext } from '../src/docker/context-archive.ts';
import { connect } from '../src/docker/engine.ts';
import { DEFAULT_CONTEXT, namedContext } from '../src/docker/target.ts';
import { StowageError } from '../src/errors.ts';
import { readIfPresent } from '../src/files/optional.ts';
import { CONTEXT_FILE, VARIABLES } from '../src/packager/contract.ts';
import { printWarning } from '../src/report.ts';
import type { Orchestrator } from './orchestrator.ts';
import { openSwarm } from './swarm/index.ts';

/** The installation on its cluster: the exported context if there is one, else DOCKER_HOST, else the socket. */
export async function openTarget(): Promise<Orchestrator> {
  const installation = process.env.CNAB_INSTALLATION_NAME;
  if (!installation) {
    throw new StowageError('CNAB_INSTALLATION_NAME is not set', { hint: 'Set it to the name of the installation.' });
  }
  const context = await targetContext();
  const orchestrator = process.env[VARIABLES.orchestrator] || context.orchestrator || 'swarm';
  if (orchestrator !== 'swarm') {
    throw new StowageError(`cannot deploy on the orchestrator "${orchestrator}"`, { hint: 'Choose swarm.' });
  }
  const print = (line: string) => void process.stdout.write(`${line}\n`);
  return openSwarm({ engine: await connectTo(context), installation, print, warn: printWarning });
}

async function targetContext(): Promise<DockerContext> {
  const archive = readIfPresent(CONTEXT_FILE);
  return archive?.length ? importContext(archive, CONTEXT_FILE) : namedContext(DEFAULT_CONTEXT, {});
}

function connectTo({ endpoint }: DockerContext) {
  return connect(endpoint).catch((error: unknown) => {
    if (!(error instanceof StowageError) || !endpoint.host.startsWith('unix:')) throw error;
    const socket = endpoint.host.slice('unix://'.length);
    const hint = `Run this image as root with -v ${socket}:${socket}, or set DOCKER_HOST.`;
    throw new StowageError(error.problems[0].message, { hint, cause: error });
  });
}
