import type { FileGrant } from '../../model.ts';
import { byBytes, type ServiceContext } from './context.ts';
import type { ConfigReference, ContainerSpec, FileKind, FileTarget } from './spec.ts';

/** What a service's configs and secrets are called in the engine. Nothing for one whose error is already reported. */
export interface FileNames {
  nameOf(kind: FileKind, key: string): string | undefined;
  /** The configs that stand for mounted files of the package. */
  readonly mounted: readonly { readonly target: string; readonly name: string; readonly mode: number }[];
}

type Grants = Pick<ContainerSpec, 'Configs' | 'Secrets' | 'Privileges'>;

export function grants({ service, fail }: ServiceContext, { nameOf, mounted }: FileNames): Grants {
  const granted = (kind: FileKind, all: readonly FileGrant[] = []) => {
    const targets = new Set<string>();
    return all.flatMap((grant, index) => {
      const [name, File] = [nameOf(kind, grant.source), fileTarget(grant)];
      if (targets.has(File.Name)) fail([`${kind}s`, index], `has the target ${File.Name} a second time`);
      targets.add(File.Name);
      return name ? [{ name, File }] : [];
    });
  };

  const { config, file, registry } = service.credential_spec ?? {};
  const credentialSources = [config, file, registry].filter(Boolean).length;
  if (credentialSources > 1) fail(['credential_spec'], 'takes only one of config, file and registry');
  const credentialConfig = config && nameOf('config', config);

  const configs: ConfigReference[] = [
    ...granted('config', service.configs).map(({ name, File }) => ({ ConfigName: name, File })),
    ...mounted.map(({ target, name, mode }) => ({ ConfigName: name, File: fileTarget({ source: target, mode }) })),
    ...(credentialConfig ? [{ ConfigName: credentialConfig, Runtime: {} }] : []),
  ];
  return {
    Configs: configs.sort((a, b) => byBytes(a.ConfigName, b.ConfigName)),
    Secrets: granted('secret', service.secrets)
      .map(({ name, File }) => ({ SecretName: name, File }))
      .sort((a, b) => byBytes(a.SecretName, b.SecretName)),
    Privileges: {
      CredentialSpec: credentialSources > 0 ? { Config: credentialConfig, File: file, Registry: registry } : undefined,
    },
  };
}

function fileTarget({ source, target, uid, gid, mode }: FileGrant): FileTarget {
  return { Name: target || source, UID: uid || '0', GID: gid || '0', Mode: mode ?? 0o444 };
}
