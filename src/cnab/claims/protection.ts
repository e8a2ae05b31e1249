import { errorMessage } from '../../base/errors.ts';
import { type Binding, isSealed, type KeySource, seal, unseal } from './cipher.ts';
import type { Claim } from './claim.ts';
import { KeyError } from './errors.ts';
import { isSecretOutput, type Output } from './output.ts';
import { decodeClaim, encodeRecord } from './records.ts';
import { sealClaim, unsealClaim } from './secrets.ts';

/** Encrypts or decrypts. */
export type EncryptionHandler = (data: Buffer) => Uint8Array | Promise<Uint8Array>;

export interface ProtectionOptions {
  /** Encrypts each `writeOnly` parameter, default and output by itself. */
  readonly key?: KeySource;
  /** Transforms whole claims and `writeOnly` outputs, as the handlers of cnab-go do. */
  readonly encryption?: { readonly encrypt: EncryptionHandler; readonly decrypt: EncryptionHandler };
}

type OutputPlace = Omit<Output, 'value'>;

const bindingOf = ({ claim, result, name }: OutputPlace): Binding => ({
  installation: claim.installation,
  id: result.id,
  kind: 'output',
  name,
});

/** Turns claims and outputs into the bytes that are stored, and back. Results are never encrypted. */
export class Protection {
  readonly #options: ProtectionOptions;

  constructor(options: ProtectionOptions) {
    this.#options = options;
  }

  async packClaim(claim: Claim): Promise<Uint8Array> {
    const { key } = this.#options;
    return this.#encrypt(encodeRecord(key ? await sealClaim(claim, key) : claim));
  }

  async unpackClaim(bytes: Buffer, file: string): Promise<Claim> {
    return unsealClaim(decodeClaim(await this.#decrypt(bytes, file), file), this.#options.key);
  }

  async packOutput(output: Output): Promise<Uint8Array> {
    const { claim, name, value } = output;
    if (!isSecretOutput(claim.bundle, name)) return value;
    const key = await this.#options.key?.obtain();
    return this.#encrypt(key ? Buffer.from(seal(value, key, bindingOf(output))) : value);
  }

  async unpackOutput(place: OutputPlace, bytes: Buffer, file: string): Promise<Output> {
    if (!isSecretOutput(place.claim.bundle, place.name)) return { ...place, value: bytes };
    const stored = await this.#decrypt(bytes, file);
    const text = stored.toString('latin1');
    const { key } = this.#options;
    return {
      ...place,
      get value() {
        return isSealed(text) ? unseal(text, key, bindingOf(place)) : stored;
      },
    };
  }

  async #encrypt(bytes: Buffer): Promise<Uint8Array> {
    const { encryption } = this.#options;
    return encryption ? encryption.encrypt(bytes) : bytes;
  }

  async #decrypt(bytes: Buffer, file: string): Promise<Buffer> {
    const { encryption } = this.#options;
    try {
      return encryption ? Buffer.from(await encryption.decrypt(bytes)) : bytes;
    } catch (cause) {
      throw new KeyError(`cannot decrypt this record: ${errorMessage(cause)}`, { place: { file }, cause });
    }
  }
}
