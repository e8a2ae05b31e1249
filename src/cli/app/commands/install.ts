import { Option } from 'commander';
import { command } from '../../command.ts';
import { credentialOptions, credentialsOf, targetOption, valueOptions, valuesOf } from '../flags.ts';
import { openRuntime } from '../open.ts';

export const install = command('install [application]', valueOptions(), credentialOptions(), targetOption())
  .alias('deploy')
  .description('Install an application from a package or a bundle')
  .option('-d, --name <name>', "Name of the installation (default: the application's)")
  .addOption(new Option('-o, --orchestrator <name>', 'Orchestrator to install on').choices(['swarm']))
  .action(async (application, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    const { name, orchestrator } = flags;
    await runtime.install(host, application, { ...valuesOf(flags), ...credentialsOf(flags), name, orchestrator });
  });
