import { printable } from '../../../base/text/printable.ts';
import { command, print } from '../../command.ts';
import { insecureOption, verifyOf, verifyOptions } from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const pull = command('pull <reference>', insecureOption(), verifyOptions())
  .description("Keep a registry's bundle on this machine")
  .action(async (argument, flags, self) => {
    const { name, version, reference, digest } = await runtimeFor(self).pull(argument, {
      insecureRegistries: flags.insecureRegistries,
      ...verifyOf(flags),
    });
    print(`${printable(`Successfully pulled "${name}" (${version}) from ${reference}. Digest is ${digest}.`)}\n`);
  });
