import { command } from '../../command.ts';
import { rolloutOf, rolloutOptions } from '../deploy-flags.ts';
import { credentialOptions, credentialsOf, storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

export const rollback = command(
  'rollback <installation> [revision]',
  rolloutOptions(),
  credentialOptions(),
  storeOptions(),
)
  .description('Restore an earlier revision, by default the last good one')
  .option('--run-jobs', "Run the revision's jobs again, though a newer migration may have run")
  .action(async (installation, revision, flags, self) => {
    await runtimeWithStore(self).rollback(installation, {
      ...credentialsOf(flags),
      ...rolloutOf(flags),
      revision,
      runJobs: flags.runJobs,
    });
  });
