import { StowageError } from '../errors.ts';
import type { Backend, ItemType } from './backend.ts';
import type { Claim } from './claim.ts';
import { decodeClaim, decodeResult, encodeRecord } from './records.ts';
import type { Result } from './result.ts';

/** Claims and their results. Every list is in ascending order, which for IDs is the order of time. */
export class ClaimStore {
  readonly #backend: Backend;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  async listInstallations(): Promise<string[]> {
    return (await this.#backend.list('installations', '')).sort();
  }

  async listClaims(installation: string): Promise<string[]> {
    return (await this.#backend.list('claims', installation)).sort();
  }

  async listResults(claimId: string): Promise<string[]> {
    return (await this.#backend.list('results', claimId)).sort();
  }

  readClaim(installation: string, claimId: string): Promise<Claim> {
    return this.#read('claims', installation, claimId, decodeClaim);
  }

  async findLastResult(claimId: string): Promise<Result | undefined> {
    const id = (await this.listResults(claimId)).at(-1);
    return id === undefined ? undefined : this.#read('results', claimId, id, decodeResult);
  }

  async saveClaim(claim: Claim): Promise<void> {
    // The marker goes first: a marker with no claim is passed over, but a claim with no marker would be hidden.
    if (!(await this.#backend.read('installations', '', claim.installation))) {
      await this.#backend.write('installations', '', claim.installation, new Uint8Array());
    }
    await this.#backend.write('claims', claim.installation, claim.id, encodeRecord(claim));
  }

  saveResult(result: Result): Promise<void> {
    return this.#backend.write('results', result.claimId, result.id, encodeRecord(result));
  }

  async #read<T>(type: ItemType, group: string, key: string, decode: (bytes: Buffer, file: string) => T): Promise<T> {
    const file = this.#backend.locate(type, group, key);
    const bytes = await this.#backend.read(type, group, key);
    if (!bytes) throw new StowageError('the record is gone', { place: { file } });
    return decode(bytes, file);
  }
}
