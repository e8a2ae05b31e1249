import { command } from '../../command.ts';
import { relocationOption } from '../action.ts';
import { referenceOptions, sourceOptionsOf } from '../application.ts';
import { atomicOption, keepOf, keepOptions, rolloutOf, rolloutOptions } from '../deploy-flags.ts';
import {
  credentialOptions,
  credentialsOf,
  namespaceOptions,
  orchestratorOption,
  targetOption,
  valueOptions,
  valuesOf,
} from '../flags.ts';
import { openRuntime } from '../open.ts';

export const install = command(
  'install [application]',
  valueOptions(),
  keepOptions(),
  rolloutOptions(),
  atomicOption(),
  orchestratorOption(
    '-o, --orchestrator <name>',
    "Where to install (default: $DOCKER_STACK_ORCHESTRATOR, the context's, or swarm)",
  ),
  namespaceOptions("Kubernetes namespace, created if it is missing (default: the kubeconfig's)"),
  credentialOptions(),
  relocationOption(),
  referenceOptions(),
  targetOption(),
)
  .alias('deploy')
  .description('Install an application from a package, a bundle or a reference')
  .option('-d, --name <name>', "Name of the installation (default: the application's)")
  .option('--upgrade', 'Upgrade the installation if it exists')
  .action(async (application, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    const { name, orchestrator, kubernetesNamespace, relocationMapping } = flags;
    const place = { name, orchestrator, kubernetesNamespace, relocationMapping };
    await runtime.install(host, application, {
      ...valuesOf(flags),
      ...keepOf(flags),
      ...rolloutOf(flags),
      ...credentialsOf(flags),
      ...sourceOptionsOf(flags),
      ...place,
      upgrade: flags.upgrade,
    });
  });
