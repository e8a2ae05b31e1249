import { command, print } from '../../command.ts';
import { buildOptions, platformOption, referenceOptions, verifyOf } from '../flags.ts';
import { runtimeFor } from '../open.ts';
import { passwordPrompt, signatureFormatOption } from '../signing.ts';
import { transferring } from '../transfer.ts';

export const push = command(
  'push [application]',
  platformOption(),
  buildOptions(),
  referenceOptions(),
  signatureFormatOption(),
)
  .description('Push an application and all its images to a registry')
  .option('-t, --tag <reference>', "Where to push: a whole reference, or a bare tag (default: the metadata's version)")
  .option('--namespace <namespace>', "Registry or user to push under (default: the metadata's namespace)")
  .option('--repo <name>', 'Repository in the namespace (default: <name>.dockerapp)')
  .option('--sign-key <file>', 'Sign it with this private key, as "sign" does')
  .action(async (application, { platform: platforms, ...flags }, self) => {
    const { reference, digest, signedBy } = await transferring(self, (watch) =>
      runtimeFor(self).push(application, {
        ...flags,
        ...verifyOf(flags),
        password: passwordPrompt(),
        platforms,
        ...watch,
      }),
    );
    print(`Successfully pushed bundle to ${reference}. Digest is ${digest}.\n`);
    if (signedBy) print(`Signed it. Key is ${signedBy}.\n`);
  });
