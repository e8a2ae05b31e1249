import { Option } from 'commander';
import type { CredentialOptions } from '../../runtime/credentials.ts';
import type { ValueOptions } from '../../runtime/values.ts';
import { alias, repeatable } from '../command.ts';

export interface ValueFlags {
  readonly set?: string[];
  readonly parametersFile?: string[];
  readonly profile?: string[];
}

export function valueOptions(): Option[] {
  const files = repeatable('-f, --parameters-file <file>', 'Take parameter values from a file; later files win');
  return [
    repeatable('-s, --set <key=value>', 'Set a parameter; wins over files'),
    files,
    alias('--parameters-files <file>', files),
    alias('--settings-files <file>', files),
    repeatable('--profile <name>', 'Enable a Compose profile'),
  ];
}

export const valuesOf = (flags: ValueFlags): ValueOptions => ({
  set: flags.set,
  parameterFiles: flags.parametersFile,
  profiles: flags.profile,
});

export const targetOption = (): Option =>
  new Option('--target-context <name>', 'Context to install on (default: $DOCKER_TARGET_CONTEXT or the current one)');

export interface CredentialFlags {
  readonly credentialFile?: string[];
  readonly withRegistryAuth?: boolean;
}

export const credentialOptions = (): Option[] => [
  repeatable('--credential-file <name=path>', "Take a credential, such as a Compose secret's content, from a file"),
  new Option('--with-registry-auth', 'Send registry logins to the orchestrator, so that it can pull private images'),
];

export const credentialsOf = (flags: CredentialFlags): CredentialOptions => ({
  credentialFiles: flags.credentialFile,
  withRegistryAuth: flags.withRegistryAuth,
});
