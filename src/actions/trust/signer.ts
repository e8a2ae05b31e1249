import { StowageError } from '../../base/errors.ts';
import type { Descriptor } from '../../clients/oci/descriptor.ts';
import type { Repository } from '../../clients/registry/index.ts';
import { findSignatures } from '../../clients/sigstore/find.ts';
import { fingerprintOf, readPrivateKey } from '../../clients/sigstore/keys.ts';
import { signManifest } from '../../clients/sigstore/sign.ts';
import { SIGNATURE_FORMATS, type SignatureFormat } from '../../clients/sigstore/signature.ts';
import { judge } from '../../clients/sigstore/verify.ts';
import type { Environment } from '../environment.ts';

export interface SigningOptions {
  /** Opens an encrypted key, in place of `COSIGN_PASSWORD`. A function is called only if that is unset and the key needs one. */
  readonly password?: string | (() => Promise<string>);
  /** cosign's present format, which is the default, or the older one under a `.sig` tag. */
  readonly signatureFormat?: SignatureFormat;
}

/** Opens a private key, so that a wrong file or password is known before anything is written. */
export async function openSigner({ env, locate }: Environment, file: string, options: SigningOptions) {
  const { password, signatureFormat: format = 'bundle' } = options;
  if (!SIGNATURE_FORMATS.includes(format)) {
    throw new StowageError(`a signature's format is bundle or tag, not "${format}"`, { code: 'invalid-value' });
  }
  const key = await readPrivateKey(locate(file), async () => {
    const given = typeof password === 'string' ? password : (env.COSIGN_PASSWORD ?? (await password?.()));
    if (given !== undefined) return given;
    throw new StowageError(`the key ${file} is encrypted`, {
      code: 'invalid-value',
      hint: 'Set COSIGN_PASSWORD, even if the password is empty, or run this in a terminal.',
    });
  });
  return {
    fingerprint: fingerprintOf(key),
    /** Signing again adds nothing. */
    async sign(repository: Repository, index: Descriptor): Promise<void> {
      const present = (await findSignatures(repository, index.digest)).filter((each) => each.format === format);
      if (present.every((each) => judge(each, index.digest, [key]).flaw)) {
        await signManifest(repository, index, key, format);
      }
    },
  };
}
