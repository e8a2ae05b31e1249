import { canonicalJson } from '../../../base/json/canonical.ts';
import { command, print } from '../../command.ts';
import { writeOutput } from '../../output.ts';
import { openPackage, openRuntime } from '../open.ts';

export const bundle = command('bundle [application]')
  .description('Build the invocation image and write bundle.json')
  .option('-o, --output <file>', 'File to write, or - for standard output', 'bundle.json')
  .option('-t, --tag <reference>', 'Also keep the bundle under this NAME:TAG, and name the image after it')
  .action(async (application, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    const built = await runtime.bundlePackage(host, await openPackage(application), { tag: flags.tag });
    await writeOutput(flags.output, canonicalJson(built));
    const message = `Invocation image "${built.invocationImages[0]?.image}" successfully built`;
    if (flags.output === '-') host.reporter.progress(message);
    else print(`${message}\n`);
  });
