import { StowageError } from '../src/base/errors.ts';
import type { DockerContext } from '../src/clients/docker/context.ts';
import { importContext } from '../src/clients/docker/context-archive.ts';
import { DEFAULT_CONTEXT, namedContext } from '../src/clients/docker/target.ts';
import { CREDENTIAL_NAMES } from '../src/cnab/bundle/well-known.ts';
import { CONTEXT_FILE, VARIABLES } from '../src/package/installer/contract.ts';
import {
  DEFAULT_ORCHESTRATOR,
  type OrchestratorName,
  orchestratorOrDefault,
  parseOrchestrator,
} from '../src/package/installer/orchestrators.ts';
import { readCredential, readKubeconfig } from './credentials.ts';
import type { Orchestrator, TargetModule } from './orchestrator.ts';
import { print, warn } from './output.ts';

/** The run tool's half of the table in src/package/installer/orchestrators.ts. Each is loaded on demand. */
const TARGET_MODULES: Readonly<Record<OrchestratorName, () => Promise<TargetModule>>> = {
  swarm: () => import('./swarm/target.ts'),
  kubernetes: () => import('./kubernetes/target.ts'),
};

/** The orchestrator that the operation's parameters ask for, if they do. */
export const chosenOrchestrator = (): OrchestratorName | undefined =>
  parseOrchestrator(process.env[VARIABLES.orchestrator], VARIABLES.orchestrator);

export const loadTarget = (name = DEFAULT_ORCHESTRATOR): Promise<TargetModule> => TARGET_MODULES[name]();

/** The installation on its cluster. A credential names that, or else the environment does, as for docker and kubectl. */
export async function openTarget(): Promise<Orchestrator> {
  const installation = process.env.CNAB_INSTALLATION_NAME;
  if (!installation) {
    throw new StowageError('CNAB_INSTALLATION_NAME is not set', { hint: 'Set it to the name of the installation.' });
  }
  const context = await targetContext();
  const chosen = chosenOrchestrator();
  const kubeconfig = readKubeconfig();
  const { open } = await loadTarget(
    chosen ?? (kubeconfig ? 'kubernetes' : orchestratorOrDefault(context.orchestrator)),
  );
  return open({ context, kubeconfig }, { installation, print: (line) => print(`${line}\n`), warn });
}

async function targetContext(): Promise<DockerContext> {
  const archive = readCredential(CREDENTIAL_NAMES.context[0], CONTEXT_FILE);
  return archive ? importContext(archive, CONTEXT_FILE) : namedContext(DEFAULT_CONTEXT, {});
}
