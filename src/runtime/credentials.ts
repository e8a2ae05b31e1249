import type { Bundle } from '../bundle/bundle.ts';
import type { Claim } from '../claims/claim.ts';
import { readDockerConfig } from '../docker/config.ts';
import { readLogin } from '../docker/logins.ts';
import { loginServerOf } from '../docker/registry-auth.ts';
import { StowageError } from '../errors.ts';
import { readRequired } from '../files/optional.ts';
import { own } from '../json/value.ts';
import type { ClusterChoice } from '../kubernetes/kubeconfig/find.ts';
import { didYouMean } from '../text/nearest.ts';

export interface CredentialOptions extends ClusterChoice {
  /** Each is `NAME=PATH`. */
  readonly credentialFiles?: readonly string[];
  readonly withRegistryAuth?: boolean;
}

export function givenCredentials(bundle: Bundle, { credentialFiles = [] }: CredentialOptions): Map<string, Buffer> {
  return new Map(
    credentialFiles.map((pair) => {
      const [, name, path] = /^([^=]+)=(.+)$/s.exec(pair) ?? [];
      if (!name || !path) throw new StowageError('--credential-file takes NAME=PATH');
      if (own(bundle.credentials, name)) return [name, readRequired(path)];
      const names = Object.keys(bundle.credentials ?? {});
      throw new StowageError(`bundle "${bundle.name}" has no credential "${name}"`, {
        hint: didYouMean(name, names) ?? `It has: ${names.join(', ') || 'none'}.`,
      });
    }),
  );
}

/** The user's logins for the registries that the bundle's images, or its parameters, name. No others are shared. */
export async function registryLogins({ bundle, parameters }: Claim, configFolder: string): Promise<object> {
  const { auths, credHelpers } = readDockerConfig(configFolder);
  const loggedIn = Object.keys({ ...auths, ...credHelpers });
  const ofImages = Object.values(bundle.images ?? {}).map(({ image }) => loginServerOf(image));
  // A parameter may hold a whole image, or only its registry.
  const ofValues = Object.values(parameters ?? {})
    .map((value) => (typeof value === 'string' && value.includes('/') ? loginServerOf(value) : value))
    .filter((server) => loggedIn.some((key) => key === server || key === `https://${server}`));

  const servers = new Set([...ofImages, ...ofValues].filter((server) => typeof server === 'string'));
  const logins = await Promise.all([...servers].map(async (server) => [server, await readLogin(configFolder, server)]));
  return Object.fromEntries(logins);
}
