import { StowageError } from '../../base/errors.ts';

export const ORCHESTRATORS = ['swarm', 'kubernetes'] as const;
export type OrchestratorName = (typeof ORCHESTRATORS)[number];

/** Empty text makes no choice. */
export function parseOrchestrator(text: string | undefined, origin: string): OrchestratorName | undefined {
  const name = ORCHESTRATORS.find((known) => known === text);
  if (name || !text) return name;
  throw new StowageError(`${origin} must be ${ORCHESTRATORS.join(' or ')}, got "${text}"`);
}

export function checkNamespace(name: string): string {
  if (/^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/.test(name)) return name;
  throw new StowageError(`"${name}" cannot be the name of a Kubernetes namespace`, {
    hint: 'Use up to 63 small letters, digits and inner hyphens.',
  });
}
