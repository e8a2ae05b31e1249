import { own } from '../../base/json/value.ts';
import type { Claim } from './claim.ts';
import { LOGS_OUTPUT } from './output.ts';
import type { Result, Status } from './result.ts';

const compare = (left: string, right: string) => (left < right ? -1 : Number(left > right));

/** Orders claims or results from the oldest to the newest. Their `created` plays no part. */
export const byId = (left: { readonly id: string }, right: { readonly id: string }): number =>
  compare(left.id, right.id);

/** A claim with the results that were loaded for it, oldest first. */
export class ClaimHistory {
  readonly claim: Claim;
  readonly results: readonly Result[];

  constructor(claim: Claim, results: readonly Result[] = []) {
    this.claim = claim;
    this.results = results.toSorted(byId);
  }

  get lastResult(): Result | undefined {
    return this.results.at(-1);
  }

  get status(): Status {
    return this.lastResult?.status ?? 'unknown';
  }

  get hasLogs(): boolean {
    return this.results.some(({ outputs }) => own(outputs, LOGS_OUTPUT) !== undefined);
  }
}

/** A name and the claims that were loaded for it, oldest first. It is not stored itself. */
export class Installation {
  readonly name: string;
  readonly history: readonly ClaimHistory[];

  constructor(name: string, history: readonly ClaimHistory[]) {
    this.name = name;
    this.history = history.toSorted((left, right) => byId(left.claim, right.claim));
  }

  static readonly byName = (left: Installation, right: Installation): number => compare(left.name, right.name);

  /** The one modified last comes last. */
  static readonly byModified = (left: Installation, right: Installation): number =>
    compare(left.lastClaim?.id ?? '', right.lastClaim?.id ?? '');

  /** The time of the first install among the loaded claims. */
  get installed(): string | undefined {
    return this.history.find(({ claim }) => claim.action === 'install')?.claim.created;
  }

  get lastClaim(): Claim | undefined {
    return this.history.at(-1)?.claim;
  }

  get lastResult(): Result | undefined {
    return this.history.at(-1)?.lastResult;
  }

  get status(): Status {
    return this.lastResult?.status ?? 'unknown';
  }
}
