import { canonicalJson } from '../../../base/json/canonical.ts';
import { command, print } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { buildOptions } from '../flags.ts';
import { runtimeFor } from '../open.ts';

export const bundle = command('bundle [application]', buildOptions())
  .description('Build the invocation image and write bundle.json')
  .option('-o, --output <file>', 'File to write, or - for standard output', 'bundle.json')
  .option('-t, --tag <reference>', 'Also keep the bundle under this NAME:TAG, and name the image after it')
  .action(async (application, { tag, output, ...choice }, self) => {
    const built = await runtimeFor(self).bundle(application, {
      ...choice,
      tag,
      output: output === '-' ? undefined : output,
    });
    const message = `Invocation image "${built.invocationImages[0]?.image}" successfully built`;
    if (output !== '-') return print(`${message}\n`);
    print(canonicalJson(built));
    reporterFor(self).progress(message);
  });
