import { command, print } from '../../command.ts';
import { listOption, referenceOptions, sourceOptionsOf } from '../application.ts';
import { openRuntime } from '../open.ts';
import { transferring } from '../transfer.ts';

export const push = command(
  'push [application]',
  listOption('--platform <os/arch>', 'Keep only these platforms of the service images (default: all)'),
  referenceOptions(),
)
  .description('Push an application and all its images to a registry')
  .option('-t, --tag <reference>', "Where to push: a whole reference, or a bare tag (default: the metadata's version)")
  .option('--namespace <namespace>', "Registry or user to push under (default: the metadata's namespace)")
  .option('--repo <name>', 'Repository in the namespace (default: <name>.dockerapp)')
  .action(async (application, flags, self) => {
    const { host } = await openRuntime(self);
    const { push } = await import('../../../actions/app/push.ts');
    const { tag, namespace, repo, platform: platforms } = flags;
    const options = { ...sourceOptionsOf(flags), tag, namespace, repo, platforms };
    const { reference, digest } = await transferring(self, (watch) =>
      push(host, application, { ...options, ...watch }),
    );
    print(`Successfully pushed bundle to ${reference}. Digest is ${digest}.\n`);
  });
