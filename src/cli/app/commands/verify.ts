import { alias, command, formatOption, print, printJson, repeatable } from '../../command.ts';
import { insecureOption } from '../flags.ts';
import { runtimeFor } from '../open.ts';

const keys = repeatable('--key <file>', "Public key, one of which must have signed (default: the trust policy's)");

export const verify = command(
  'verify <reference>',
  keys,
  alias('--verify-key <file>', keys),
  formatOption('text', 'json'),
  insecureOption(),
)
  .description("Check a bundle's signature")
  .option('--pull', 'Ask only the registry, even if this machine has a bundle under the reference')
  .action(async (argument, { key: verifyKeys, pull, insecureRegistries, format }, self) => {
    const signed = await runtimeFor(self).verify(argument, { verifyKeys, pull, insecureRegistries });
    if (format === 'json') return printJson(signed);
    for (const { reference, digest, signedBy } of [signed, ...(signed.dependencies ?? [])]) {
      print(`Verified ${reference}. Digest is ${digest}. Key is ${signedBy}.\n`);
    }
  });
