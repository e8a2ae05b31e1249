import { StowageError } from '../../../base/errors.ts';
import { command, print } from '../../command.ts';
import { insecureOption, verifyOf, verifyOptions } from '../flags.ts';
import { runtimeFor } from '../open.ts';
import { transferring } from '../transfer.ts';

export const load = command('load <file>', insecureOption(), verifyOptions())
  .description('Bring a saved application into the engine or a registry; - is standard input')
  .option('-t, --tag <reference>', 'Push to this REGISTRY/NAME:TAG instead of loading into the engine')
  .action(async (file, { tag, insecureRegistries, ...flags }, self) => {
    if (file === '-' && process.stdin.isTTY) {
      throw new StowageError('an archive cannot come from a terminal', {
        code: 'invalid-value',
        hint: 'Name a file, or use a pipe.',
      });
    }
    const { reference, digest } = await transferring(self, (watch) =>
      runtimeFor(self).load(file, {
        tag,
        insecureRegistries,
        ...verifyOf(flags),
        ...watch,
      }),
    );
    print(`Loaded ${reference}. Digest is ${digest}.\n`);
  });
