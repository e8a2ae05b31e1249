import { command, print } from '../../command.ts';
import { insecureOption } from '../flags.ts';
import { runtimeFor } from '../open.ts';
import { passwordPrompt, signatureFormatOption } from '../signing.ts';

export const sign = command('sign <reference>', signatureFormatOption(), insecureOption())
  .description('Sign a pushed bundle and, through their digests, its images')
  .requiredOption('--key <file>', "Private key: cosign's, opened with $COSIGN_PASSWORD, or PKCS#8")
  .action(async (argument, flags, self) => {
    const options = { ...flags, password: passwordPrompt() };
    const { reference, digest, signedBy } = await runtimeFor(self).sign(argument, options);
    print(`Signed ${reference}. Digest is ${digest}. Key is ${signedBy}.\n`);
  });
