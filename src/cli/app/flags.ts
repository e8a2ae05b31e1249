import { Option } from '@commander-js/extra-typings';
import type { BuildChoice } from '../../actions/build/options.ts';
import type { CredentialOptions } from '../../actions/inputs/credentials.ts';
import type { ValueOptions } from '../../actions/inputs/values.ts';
import type { FetchOptions } from '../../actions/share/registries.ts';
import { STORES } from '../../actions/store/settings.ts';
import type { VerifyOptions } from '../../actions/verify-options.ts';
import { ORCHESTRATORS } from '../../package/installer/orchestrators.ts';
import { alias, type FlagsOf, fallback, repeatable } from '../command.ts';

export function valueOptions() {
  const files = repeatable('-f, --parameters-file <file>', 'Take parameter values from a file; later files win');
  return [
    repeatable('-s, --set <key=value>', 'Set a parameter; wins over files'),
    files,
    alias('--parameters-files <file>', files),
    alias('--settings-files <file>', files),
    repeatable('--parameter-set <file|name>', 'Take parameter values from the sources that a set names'),
    repeatable('--profile <name>', 'Enable a Compose profile'),
  ] as const;
}

export const valuesOf = (flags: FlagsOf<ReturnType<typeof valueOptions>>): ValueOptions => ({
  set: flags.set,
  parameterFiles: flags.parametersFile,
  parameterSets: flags.parameterSet,
  profiles: flags.profile,
});

/** Which target, and for records that are kept in a cluster, which cluster. */
export const clusterOptions = () =>
  [
    new Option('--target-context <name>', 'Context to install on (default: $DOCKER_TARGET_CONTEXT or the current one)'),
    fallback(
      orchestratorOption('-o, --orchestrator <name>', 'Orchestrator of the cluster store (default: as for install)'),
    ),
    fallback(namespaceOptions("Kubernetes namespace of the cluster store (default: the kubeconfig's)")),
    fallback(new Option('-k, --kubeconfig <file>', 'Kubernetes configuration of the cluster store')),
    fallback(new Option('--kubernetes-context <name>', 'Context of the kubeconfig for the cluster store')),
  ] as const;

/** How every command on installations finds their records. */
export const storeOptions = () =>
  [
    new Option(
      '--store <name>',
      'Where the records are kept (default: $STOWAGE_STORE, the one chosen with "store use", or local)',
    ).choices(STORES),
    ...clusterOptions(),
  ] as const;

export const orchestratorOption = <Usage extends string>(flags: Usage, description: string) =>
  new Option(flags, description).choices(ORCHESTRATORS);

export function namespaceOptions(description: string) {
  const option = new Option('-n, --kubernetes-namespace <name>', description);
  return [option, alias('--namespace <name>', option)] as const;
}

export const kubeconfigOptions = () =>
  [
    new Option(
      '-k, --kubeconfig <file>',
      "Kubernetes configuration (default: the installation's, $KUBECONFIG or ~/.kube/config)",
    ),
    new Option(
      '--kubernetes-context <name>',
      "Context of the kubeconfig (default: the installation's or the current one)",
    ),
  ] as const;

export const verifyOptions = () =>
  [
    repeatable('--verify-key <file>', 'Refuse a bundle unless one of these public keys signed it'),
    new Option('--allow-unverified', 'Go on whatever the trust policy says'),
  ] as const;

export const verifyOf = (flags: FlagsOf<ReturnType<typeof verifyOptions>>): VerifyOptions => ({
  verifyKeys: flags.verifyKey,
  allowUnverified: flags.allowUnverified,
});

export const credentialOptions = () =>
  [
    repeatable('--credential <name=value>', 'Give a credential; wins over sets'),
    repeatable('--credential-file <name=path>', "Take a credential, such as a Compose secret's content, from a file"),
    repeatable('--credential-set <file|name>', 'Take credentials from the sources that a set names'),
    new Option(
      '--driver <name>',
      "Run the installer in a container or as a local process (default: the installation's, or docker)",
    ).choices(['docker', 'local']),
    new Option(
      '--allow-docker-host-access',
      "Let a bundle that asks for it use the engine's socket and the host's network",
    ),
    new Option('--with-registry-auth', 'Send registry logins to the orchestrator, so that it can pull private images'),
    ...kubeconfigOptions(),
    ...verifyOptions(),
  ] as const;

export const credentialsOf = (
  flags: FlagsOf<ReturnType<typeof credentialOptions>>,
): CredentialOptions & VerifyOptions => ({
  credentials: flags.credential,
  credentialFiles: flags.credentialFile,
  credentialSets: flags.credentialSet,
  driver: flags.driver,
  allowDockerHostAccess: flags.allowDockerHostAccess,
  withRegistryAuth: flags.withRegistryAuth,
  kubeconfig: flags.kubeconfig,
  kubernetesContext: flags.kubernetesContext,
  ...verifyOf(flags),
});

/** A flag that may be given several times, each time with a comma-separated list. */
const listOption = <Usage extends string>(usage: Usage, description: string) =>
  new Option(usage, description).argParser<string[]>((value, earlier = []) => [
    ...earlier,
    ...value.split(',').map((item) => item.trim()),
  ]);

export const insecureOption = () =>
  listOption('--insecure-registries <hosts>', 'Registries that may use plain HTTP or an unverified certificate');

export const referenceOptions = () =>
  [
    new Option('--pull', 'Ask the registry even if this machine has a bundle under the reference'),
    insecureOption(),
    // A command that runs an installer has them already.
    fallback(verifyOptions()),
  ] as const;

export const referenceOf = (flags: FlagsOf<ReturnType<typeof referenceOptions>>): FetchOptions => ({
  pull: flags.pull,
  insecureRegistries: flags.insecureRegistries,
  ...verifyOf(flags),
});

export const platformOption = () =>
  listOption('--platform <os/arch>', 'Keep only these platforms of the service images (default: all)');

export const composeFilesOption = () =>
  repeatable('-c, --compose-files <file>', "Merge a Compose file over the package's; later files win");

export const relocationOption = () =>
  new Option('--relocation-mapping <file>', "JSON file that maps each of the bundle's images to where it is now");

export const imagePrefixOption = () =>
  new Option('--image-prefix <registry/path>', 'Where built images go; it is remembered, and "" forgets it');

/** For a command that only names what would be built. */
export const namingOptions = () =>
  [new Option('--build', "Also build a package's services that name an image"), imagePrefixOption()] as const;

export const buildOptions = () =>
  [...namingOptions(), new Option('--no-build', 'Build nothing, and use the images that were built before')] as const;

export const buildOf = ({ build, imagePrefix }: BuildChoice): BuildChoice => ({ build, imagePrefix });
