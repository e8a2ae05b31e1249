/** What an application can be deployed on. Each table that is keyed by these names must cover them all. */
export const ORCHESTRATORS = ['swarm', 'kubernetes'] as const;
export type OrchestratorName = (typeof ORCHESTRATORS)[number];
