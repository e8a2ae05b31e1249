import type { JsonValue } from '../../base/json/value.ts';
import type { Claim } from './claim.ts';
import { nextId } from './ids.ts';

export const STATUSES = ['succeeded', 'failed', 'canceled', 'running', 'pending', 'unknown'] as const;
export type Status = (typeof STATUSES)[number];

export interface OutputMetadata {
  /** Absent for an empty output, and for a secret one, whose digest would confirm a guess. */
  readonly contentDigest?: string;
  /** False for what the tool adds, such as the logs. */
  readonly generatedByBundle?: boolean;
  readonly [key: string]: JsonValue | undefined;
}

/** How a claim's action stood at one moment. A claim has several, and the last one counts. */
export interface Result {
  readonly id: string;
  readonly claimId: string;
  readonly created: string;
  readonly status: Status;
  readonly message?: string;
  /** What is known of each output, by name. The values are stored apart. */
  readonly outputs?: Readonly<Record<string, OutputMetadata>>;
  readonly custom?: JsonValue;
}

export type ResultInputs = Omit<Result, 'id' | 'claimId' | 'created'>;

export function newResult(claim: Claim, inputs: ResultInputs, previous?: Result): Result {
  return { id: nextId(previous?.id), claimId: claim.id, created: new Date().toISOString(), ...inputs };
}
