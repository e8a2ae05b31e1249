import { command } from '../../command.ts';
import { rolloutOf, rolloutOptions } from '../deploy-flags.ts';
import { credentialOptions, credentialsOf, targetOption } from '../flags.ts';
import { openRuntime } from '../open.ts';

export const rollback = command(
  'rollback <installation> [revision]',
  rolloutOptions(),
  credentialOptions(),
  targetOption(),
)
  .description('Restore an earlier revision, by default the last good one')
  .action(async (installation, revision, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    await runtime.rollback(host, installation, { ...credentialsOf(flags), ...rolloutOf(flags), revision });
  });
