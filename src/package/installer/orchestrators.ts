import { StowageError } from '../../base/errors.ts';
import { ORCHESTRATORS, type OrchestratorName } from '../../compose/orchestrators.ts';
import type { Translator } from '../translators/translator.ts';

export { ORCHESTRATORS, type OrchestratorName };

interface Target {
  /** Whether it is reached through a kubeconfig and has namespaces. Otherwise it is reached through a Docker engine. */
  readonly usesKubeconfig: boolean;
  loadTranslator(): Promise<Translator>;
}

/** How the orchestrators differ, short of deploying. The run tool's half of this table is in invocation/target.ts. */
export const TARGETS: Readonly<Record<OrchestratorName, Target>> = {
  swarm: { usesKubeconfig: false, loadTranslator: () => import('../translators/swarm.ts') },
  kubernetes: { usesKubeconfig: true, loadTranslator: () => import('../translators/kubernetes.ts') },
};

export const DEFAULT_ORCHESTRATOR: OrchestratorName = 'swarm';

/** For a name that a Docker context or a record holds. One that is missing or unknown means the default. */
export const orchestratorOrDefault = (stored: unknown): OrchestratorName =>
  ORCHESTRATORS.find((name) => name === stored) ?? DEFAULT_ORCHESTRATOR;

/** For a name that the user gave, which must be known. Empty text makes no choice. */
export function parseOrchestrator(text: string | undefined, origin: string): OrchestratorName | undefined {
  const name = ORCHESTRATORS.find((known) => known === text);
  if (name || !text) return name;
  throw new StowageError(`${origin} must be ${ORCHESTRATORS.join(' or ')}, got "${text}"`, { code: 'invalid-value' });
}

export function checkNamespace(name: string): string {
  if (/^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/.test(name)) return name;
  throw new StowageError(`"${name}" cannot be the name of a Kubernetes namespace`, {
    code: 'invalid-value',
    hint: 'Use up to 63 small letters, digits and inner hyphens.',
  });
}
