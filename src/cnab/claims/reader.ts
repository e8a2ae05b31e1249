import { StowageError, type Warn } from '../../base/errors.ts';
import type { Backend } from './backend.ts';
import type { Claim } from './claim.ts';
import { type RecordAddress, RecordCollection } from './collection.ts';
import { ClaimNotFoundError, InstallationNotFoundError, OutputNotFoundError, ResultNotFoundError } from './errors.ts';
import { ClaimHistory, Installation } from './installation.ts';
import type { Output } from './output.ts';
import { listOutputNames, outputKey, readOutputItem } from './output-items.ts';
import { Protection, type ProtectionOptions } from './protection.ts';
import { decodeResult } from './records.ts';
import type { Result } from './result.ts';
import { isValidName } from './validate.ts';

export interface StoreOptions extends ProtectionOptions {
  /** Told of each record that is skipped. Without it, a damaged record makes `readAllInstallationStatus` throw. */
  readonly warn?: Warn;
}

/** The half of a store that changes nothing. Every list is in ascending order, which for IDs is the order of time. */
export class ClaimReader {
  readonly backend: Backend;
  protected readonly protection: Protection;
  protected readonly claims: RecordCollection<Claim>;
  protected readonly results: RecordCollection<Result>;
  readonly #warn: Warn | undefined;

  constructor(backend: Backend, { warn, ...options }: StoreOptions = {}) {
    this.backend = backend;
    this.protection = new Protection(options);
    this.#warn = warn;
    this.claims = new RecordCollection<Claim>(backend, warn, {
      type: 'claims',
      decode: (bytes, file) => this.protection.unpackClaim(bytes, file),
      parentOf: (claim) => claim.installation,
      notFound: (id) => new ClaimNotFoundError(id),
    });
    this.results = new RecordCollection<Result>(backend, warn, {
      type: 'results',
      decode: decodeResult,
      parentOf: (result) => result.claimId,
      notFound: (id) => new ResultNotFoundError(id),
    });
  }

  /** Derived from the claims, since not every store has an item for each installation. */
  async listInstallations(): Promise<string[]> {
    return (await this.backend.groups('claims')).filter(isValidName).sort();
  }

  async listClaims(installation: string): Promise<string[]> {
    return isValidName(installation) ? this.claims.ids(installation) : [];
  }

  listResults(claimId: string): Promise<string[]> {
    return this.results.ids(claimId);
  }

  listOutputs(resultId: string): Promise<string[]> {
    return listOutputNames(this.backend, resultId);
  }

  /** With every claim and result. */
  async readInstallation(name: string): Promise<Installation> {
    const load = async (claim: Claim) => new ClaimHistory(claim, await this.readAllResults(claim.id));
    return new Installation(name, await Promise.all((await this.readAllClaims(name)).map(load)));
  }

  /** With only the last claim and its last result. */
  async readInstallationStatus(name: string): Promise<Installation> {
    const claim = await this.readLastClaim(name);
    const result = await this.findLastResult(claim.id);
    return new Installation(name, [new ClaimHistory(claim, result && [result])]);
  }

  async readAllInstallationStatus(): Promise<Installation[]> {
    const read = (name: string) =>
      this.readInstallationStatus(name).catch((error: unknown) => {
        if (error instanceof InstallationNotFoundError) return [];
        if (!this.#warn || !(error instanceof StowageError)) throw error;
        this.#warn(error.problems[0]);
        return [];
      });
    return (await Promise.all((await this.listInstallations()).map(read))).flat();
  }

  readClaim(...address: RecordAddress): Promise<Claim> {
    return this.claims.read(address);
  }

  async readAllClaims(installation: string): Promise<Claim[]> {
    return this.claims.readEach(installation, await this.requireClaims(installation));
  }

  async readLastClaim(installation: string): Promise<Claim> {
    return this.readClaim(installation, (await this.requireClaims(installation)).at(-1) ?? '');
  }

  readResult(...address: RecordAddress): Promise<Result> {
    return this.results.read(address);
  }

  async readAllResults(claimId: string): Promise<Result[]> {
    return this.results.readEach(claimId, await this.listResults(claimId));
  }

  async findLastResult(claimId: string): Promise<Result | undefined> {
    const id = (await this.listResults(claimId)).at(-1);
    return id === undefined ? undefined : this.readResult(claimId, id);
  }

  async readLastResult(claimId: string): Promise<Result> {
    const result = await this.findLastResult(claimId);
    if (!result) throw new ResultNotFoundError(`of claim ${claimId}`);
    return result;
  }

  async readOutput(claim: Claim, result: Result, name: string): Promise<Output> {
    const bytes = await readOutputItem(this.backend, result.id, name);
    if (!bytes) throw new OutputNotFoundError(name);
    const file = this.backend.locate('outputs', result.id, outputKey(result.id, name));
    return this.protection.unpackOutput({ claim, result, name }, bytes, file);
  }

  /** The newest value, even if the action that gave it failed. */
  async readLastOutput(installation: string, name: string): Promise<Output> {
    for await (const output of this.#lastOutputs(installation)) if (output.name === name) return output.read();
    throw new OutputNotFoundError(name);
  }

  /** The newest value of every output, the logs included, in the order of their names. */
  async readLastOutputs(installation: string): Promise<Output[]> {
    const outputs: Output[] = [];
    for await (const { read } of this.#lastOutputs(installation)) outputs.push(await read());
    return outputs.sort((left, right) => (left.name < right.name ? -1 : 1));
  }

  protected async requireClaims(installation: string): Promise<string[]> {
    const ids = await this.listClaims(installation);
    if (ids.length === 0) throw new InstallationNotFoundError(installation);
    return ids;
  }

  /** Walks back through the lists, and reads only the records whose outputs are asked for. */
  async *#lastOutputs(installation: string) {
    const seen = new Set<string>();
    for (const claimId of (await this.requireClaims(installation)).reverse()) {
      let claim: Claim | undefined;
      for (const resultId of (await this.listResults(claimId)).reverse()) {
        let result: Result | undefined;
        for (const name of await this.listOutputs(resultId)) {
          const read = async () => {
            claim ??= await this.readClaim(installation, claimId);
            result ??= await this.readResult(claimId, resultId);
            return this.readOutput(claim, result, name);
          };
          if (!seen.has(name)) yield { name, read };
          seen.add(name);
        }
      }
    }
  }
}
