import { printWarning, runMain } from '../src/base/report.ts';
import { VERSION } from '../src/base/version.ts';
import { readConfiguration } from '../src/templating/interpolate/configuration.ts';
import { parseFlags, USAGE } from '../src/templating/interpolate/flags.ts';
import { interpolate } from '../src/templating/interpolate/interpolate.ts';

runMain(async () => {
  const flags = parseFlags(process.argv.slice(2));
  if (flags === 'help' || flags === 'version') {
    process.stdout.write(flags === 'help' ? USAGE : `interpolator ${VERSION}\n`);
    return;
  }
  const context = flags.skip === true ? {} : readConfiguration(flags.config);
  await interpolate({ ...flags, context, warn: printWarning });
});
