import { command } from '../../command.ts';
import {
  atomicOption,
  keepOf,
  keepOptions,
  loopbackOptions,
  overrideOptions,
  overridesOf,
  rolloutOf,
  rolloutOptions,
} from '../deploy-flags.ts';
import {
  buildOf,
  buildOptions,
  credentialOptions,
  credentialsOf,
  namespaceOptions,
  orchestratorOption,
  referenceOf,
  referenceOptions,
  relocationOption,
  storeOptions,
  valueOptions,
  valuesOf,
} from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

export const install = command(
  'install [application]',
  valueOptions(),
  overrideOptions(),
  keepOptions(),
  rolloutOptions(),
  atomicOption(),
  loopbackOptions(),
  orchestratorOption(
    '-o, --orchestrator <name>',
    "Where to install (default: $DOCKER_STACK_ORCHESTRATOR, the context's, or swarm)",
  ),
  namespaceOptions("Kubernetes namespace, created if it is missing (default: the kubeconfig's)"),
  credentialOptions(),
  relocationOption(),
  buildOptions(),
  referenceOptions(),
  storeOptions(),
)
  .alias('deploy')
  .description('Install an application from a Compose project, a package, a bundle or a reference')
  .option('-d, --name <name>', "Name of the installation (default: the application's)")
  .option('--upgrade', 'Upgrade the installation if it exists')
  .action(async (application, flags, self) => {
    const { name, upgrade, orchestrator, kubernetesNamespace, relocationMapping } = flags;
    await runtimeWithStore(self).install(application, {
      ...valuesOf(flags),
      ...overridesOf(flags),
      ...keepOf(flags),
      ...rolloutOf(flags),
      ...credentialsOf(flags),
      ...referenceOf(flags),
      ...buildOf(flags),
      publishLoopback: flags.publishLoopback,
      name,
      upgrade,
      orchestrator,
      kubernetesNamespace,
      relocationMapping,
    });
  });
