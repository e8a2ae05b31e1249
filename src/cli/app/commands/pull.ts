import { printable } from '../../../base/text/printable.ts';
import { command, print } from '../../command.ts';
import { insecureOption, openConfigHome, sourceOptionsOf } from '../application.ts';

export const pull = command('pull <reference>', insecureOption())
  .description("Keep a registry's bundle on this machine")
  .action(async (argument, flags, self) => {
    const { pull } = await import('../../../actions/app/pull.ts');
    const { name, version, reference, digest } = await pull(
      await openConfigHome(self),
      argument,
      sourceOptionsOf(flags),
    );
    print(`${printable(`Successfully pulled "${name}" (${version}) from ${reference}. Digest is ${digest}.`)}\n`);
  });
