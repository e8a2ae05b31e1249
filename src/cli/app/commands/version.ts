import { command, print } from '../../command.ts';
import { printVersion } from '../../version.ts';
import { runtimeFor } from '../open.ts';

export const version = command('version')
  .description('Print version information')
  .option('--base-invocation-image', 'Print only the image that invocation images are built on')
  .action(async (flags, self) => {
    const { renderers, baseImage } = await runtimeFor(self).version();
    if (flags.baseInvocationImage) return print(`${baseImage}\n`);
    printVersion([
      ['Renderers:', renderers.join(', ')],
      ['Invocation Base Image:', baseImage],
    ]);
  });
