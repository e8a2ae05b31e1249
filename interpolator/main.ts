import { printWarning, runMain } from '../src/report.ts';
import { VERSION } from '../src/version.ts';
import { readConfiguration } from './configuration.ts';
import { parseFlags, USAGE } from './flags.ts';
import { interpolate } from './interpolate.ts';

runMain(async () => {
  const flags = parseFlags(process.argv.slice(2));
  if (flags === 'help' || flags === 'version') {
    process.stdout.write(flags === 'help' ? USAGE : `interpolator ${VERSION}\n`);
    return;
  }
  const context = flags.skip === true ? {} : readConfiguration(flags.config);
  await interpolate({ ...flags, context, warn: printWarning });
});
