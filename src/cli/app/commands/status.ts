import { command, formatOption } from '../../command.ts';
import { credentialOptions, credentialsOf, targetOption } from '../flags.ts';
import { openRuntime } from '../open.ts';

export const status = command(
  'status <installation>',
  formatOption('table', 'json'),
  credentialOptions(),
  targetOption(),
)
  .description("Show the state of an installation's services")
  .action(async (installation, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    await runtime.status(host, installation, { ...credentialsOf(flags), json: flags.format === 'json' });
  });
