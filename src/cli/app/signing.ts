import { Option } from '@commander-js/extra-typings';
import { StowageError } from '../../base/errors.ts';
import { SIGNATURE_FORMATS } from '../../clients/sigstore/signature.ts';

export const signatureFormatOption = () =>
  new Option('--signature-format <format>', "cosign's present format, or its older one (default: bundle)").choices(
    SIGNATURE_FORMATS,
  );

/** A way to ask for a key's password, if there is a terminal. */
export const passwordPrompt = () => (process.stdin.isTTY && process.stderr.isTTY ? askPassword : undefined);

async function askPassword(): Promise<string> {
  const { password } = await import('@clack/prompts');
  const answer = await password({ message: 'Password of the private key', output: process.stderr });
  if (typeof answer !== 'symbol') return answer ?? '';
  process.exitCode = 130;
  throw new StowageError('cancelled, and nothing was signed', { code: 'canceled' });
}
