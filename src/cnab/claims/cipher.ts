import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { KeyError } from './errors.ts';

/** Where the 32 bytes that encrypt secrets come from. It is asked only when a secret is stored or used. */
export interface KeySource {
  /** Names the key in messages. */
  readonly origin: string;
  /** How to get the right key, where it is likelier to be elsewhere than lost. */
  readonly advice?: string;
  find(): Uint8Array | undefined;
  /** The key, made now if there is none. */
  obtain(): Promise<Uint8Array>;
}

/** Where a secret belongs. It is the cipher's associated data, so a value copied elsewhere does not decrypt. */
export interface Binding {
  readonly installation: string;
  /** The claim, or for an output the result. */
  readonly id: string;
  readonly kind: 'parameter' | 'default' | 'output' | 'package';
  readonly name: string;
}

const CIPHER = 'aes-256-gcm';
const PREFIX = `io.stowage.${CIPHER}:`;
const NONCE_BYTES = 12;
const TAG = { authTagLength: 16 };

const associated = ({ installation, id, kind, name }: Binding) =>
  Buffer.from(JSON.stringify([installation, id, kind, name]));

export const isSealed = (value: unknown): value is string => typeof value === 'string' && value.startsWith(PREFIX);

export function seal(plain: Uint8Array, key: Uint8Array, binding: Binding): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, key, nonce, TAG).setAAD(associated(binding));
  return PREFIX + Buffer.concat([nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]).toString('base64');
}

export function unseal(sealed: string, source: KeySource | undefined, binding: Binding): Buffer {
  const failure = (reason: string) =>
    new KeyError(`cannot decrypt the ${binding.kind} "${binding.name}" of "${binding.installation}": ${reason}`, {
      hint: wayOut(source, binding),
    });
  const key = source?.find();
  if (!source || !key) throw failure(source ? `${source.origin} is missing` : 'the store was opened with no key');
  const bytes = Buffer.from(sealed.slice(PREFIX.length), 'base64');
  try {
    const cipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES), TAG);
    cipher.setAAD(associated(binding)).setAuthTag(bytes.subarray(-TAG.authTagLength));
    return Buffer.concat([cipher.update(bytes.subarray(NONCE_BYTES, -TAG.authTagLength)), cipher.final()]);
  } catch {
    throw failure(`${source.origin} is the wrong key, or the record was changed`);
  }
}

function wayOut(source: KeySource | undefined, { kind }: Binding): string {
  const anew = kind === 'parameter' ? 'set it anew in an upgrade, ' : '';
  const giveUp = 'give the installation up with "uninstall --force".';
  if (source?.advice) return `${source.advice} If the key is lost, ${anew && `${anew}or `}${giveUp}`;
  return `Restore the key that it was stored with, ${anew}or ${giveUp}`;
}
