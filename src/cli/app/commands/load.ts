import { StowageError } from '../../../base/errors.ts';
import { command, print } from '../../command.ts';
import { insecureOption, sourceOptionsOf } from '../application.ts';
import { openRuntime } from '../open.ts';
import { transferring } from '../transfer.ts';

export const load = command('load <file>', insecureOption())
  .description('Bring a saved application into the engine or a registry; - is standard input')
  .option('-t, --tag <reference>', 'Push to this REGISTRY/NAME:TAG instead of loading into the engine')
  .action(async (file, flags, self) => {
    if (file === '-' && process.stdin.isTTY) {
      throw new StowageError('an archive cannot come from a terminal', { hint: 'Name a file, or use a pipe.' });
    }
    const { host } = await openRuntime(self);
    const { load } = await import('../../../actions/app/load.ts');
    const options = { ...sourceOptionsOf(flags), tag: flags.tag };
    const { reference, digest } = await transferring(self, (watch) => load(host, file, { ...options, ...watch }));
    print(`Loaded ${reference}. Digest is ${digest}.\n`);
  });
