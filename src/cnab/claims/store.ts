import type { Claim } from './claim.ts';
import type { RecordAddress } from './collection.ts';
import { OutputNotFoundError } from './errors.ts';
import type { Output } from './output.ts';
import { outputKey, writeOutputItem } from './output-items.ts';
import { ClaimReader } from './reader.ts';
import { encodeResult } from './records.ts';
import type { Result } from './result.ts';
import { validateClaim, validateResult } from './validate.ts';

/** Claims, results and outputs on a backend. A deletion takes the parts first, so one that is cut short can be repeated. */
export class ClaimStore extends ClaimReader {
  async saveClaim(claim: Claim): Promise<void> {
    validateClaim(claim);
    const bytes = await this.protection.packClaim(claim);
    // cnab-go lists only installations that have this empty item, so it is written first.
    if (!(await this.backend.read('installations', '', claim.installation))) {
      await this.backend.write('installations', '', claim.installation, new Uint8Array());
    }
    await this.backend.write('claims', claim.installation, claim.id, bytes);
  }

  async saveResult(result: Result): Promise<void> {
    validateResult(result);
    await this.backend.write('results', result.claimId, result.id, encodeResult(result));
  }

  /** An output is found through its result. Save it first, and no reader sees the result without it. */
  async saveOutput(output: Output): Promise<void> {
    validateResult(output.result);
    await writeOutputItem(this.backend, output.result.id, output.name, await this.protection.packOutput(output));
  }

  async deleteInstallation(name: string): Promise<void> {
    for (const id of await this.requireClaims(name)) await this.#deleteClaim(name, id);
    await this.backend.delete('installations', '', name);
  }

  async deleteClaim(...address: RecordAddress): Promise<void> {
    const [installation, id] = await this.claims.require(address);
    await this.#deleteClaim(installation, id);
    if ((await this.listClaims(installation)).length === 0)
      await this.backend.delete('installations', '', installation);
  }

  async deleteResult(...address: RecordAddress): Promise<void> {
    await this.#deleteResult(...(await this.results.require(address)));
  }

  async deleteOutput(resultId: string, name: string): Promise<void> {
    if (!(await this.listOutputs(resultId)).includes(name)) throw new OutputNotFoundError(name);
    await this.backend.delete('outputs', resultId, outputKey(resultId, name));
  }

  async #deleteClaim(installation: string, id: string): Promise<void> {
    for (const resultId of await this.listResults(id)) await this.#deleteResult(id, resultId);
    await this.backend.delete('claims', installation, id);
  }

  async #deleteResult(claimId: string, id: string): Promise<void> {
    for (const key of await this.backend.list('outputs', id)) await this.backend.delete('outputs', id, key);
    await this.backend.delete('results', claimId, id);
  }
}

/** All that a store does, for code that wraps one or stands in for one. */
export type Provider = Omit<ClaimStore, 'backend'>;
