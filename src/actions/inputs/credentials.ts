import { type Problem, StowageError, type Warn } from '../../base/errors.ts';
import { readRequired } from '../../base/files/read.ts';
import { own } from '../../base/json/value.ts';
import { hideFromTraces } from '../../base/stack-trace.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { loginsInEnvironment } from '../../clients/docker/auth-config.ts';
import { readDockerConfig } from '../../clients/docker/config.ts';
import { readLogin } from '../../clients/docker/logins.ts';
import type { ClusterChoice } from '../../clients/kubernetes/kubeconfig/find.ts';
import { relocated } from '../../cnab/action/relocation.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { CREDENTIAL_NAMES, declaredName } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import { readSource } from '../../cnab/sets/source.ts';
import { loginServerOf } from '../../compose/images/registry-auth.ts';
import { secretFile } from '../../package/installer/contract.ts';
import type { BaseHost } from '../host.ts';
import { notesOf } from '../store/notes.ts';
import { isTextList, type Named } from './assignments.ts';
import { type InputScope, isNeeded, setLocationOf } from './scope.ts';

export interface CredentialSources {
  readonly credentials?: Named<string | Uint8Array>;
  /** The path of the file that holds each. */
  readonly credentialFiles?: Named<string>;
  /** Each is a file, or the name of a stored set. */
  readonly credentialSets?: readonly string[];
}

/** How an installer is run, and what it may reach. */
export interface AccessOptions extends ClusterChoice {
  readonly withRegistryAuth?: boolean;
  readonly driver?: DriverName;
  readonly allowDockerHostAccess?: boolean;
}

export type DriverName = 'docker' | 'local';

export interface CredentialOptions extends CredentialSources, AccessOptions {}

export function accessOf(options: AccessOptions): AccessOptions {
  const { driver, allowDockerHostAccess, withRegistryAuth, kubeconfig, kubernetesContext } = options;
  return { driver, allowDockerHostAccess, withRegistryAuth, kubeconfig, kubernetesContext };
}

/** The credentials that the action takes. Those given by name win over sets, whose other sources are never read. */
export async function givenCredentials(
  bundle: Bundle,
  options: CredentialSources,
  scope: InputScope,
): Promise<Map<string, Buffer>> {
  const warn: Warn = (warning) => scope.host.reporter?.warn(warning);
  const readers = namedCredentials(bundle, options, scope);
  const takes = (name: string) => isNeeded(own(bundle.credentials, name), scope);
  // A set serves every action, so only what is given by name is out of place here.
  for (const name of [...readers.keys()].filter((name) => !takes(name))) {
    warn({ message: `the action "${scope.action}" does not take the credential "${name}", so it is ignored` });
  }
  for (const entry of await entriesOfSets(options, scope)) {
    const name = spellingOf(bundle, entry.name);
    if (!own(bundle.credentials, name)) {
      const { message, hint } = unknown(bundle, name);
      warn({ message: `${message}, so it is ignored`, place: entry.place, hint });
    } else if (takes(name) && !readers.has(name)) {
      entry.ignored.forEach(warn);
      readers.set(name, () => readSource(entry));
    }
  }
  const needed = [...readers].filter(([name]) => takes(name));
  const credentials = new Map(needed.map(([name, read]) => [name, read()]));
  hideFromTraces(...credentials.values());
  for (const [name, value] of credentials) {
    if (value.length > 0 || own(bundle.credentials, name)?.path !== secretFile(name)) continue;
    warn({
      message: `the credential "${name}" is empty, so it is ignored`,
      hint: "The secret keeps the value that it has, or takes the package's.",
    });
  }
  return credentials;
}

async function entriesOfSets({ credentialSets = [] }: CredentialSources, scope: InputScope) {
  if (credentialSets.length === 0) return [];
  return (await import('../../cnab/sets/load.ts')).loadSets('credential', credentialSets, setLocationOf(scope));
}

function namedCredentials(
  bundle: Bundle,
  { credentials = [], credentialFiles = [] }: CredentialSources,
  { host }: InputScope,
) {
  const readers = new Map<string, () => Buffer>();
  const add = (given: string, read: () => Buffer) => {
    const name = spellingOf(bundle, given);
    if (!own(bundle.credentials, name)) {
      const { message, hint } = unknown(bundle, name);
      throw new StowageError(message, { code: 'invalid-value', hint });
    }
    if (readers.has(name)) throw new StowageError(`the credential "${name}" is given twice`, { code: 'invalid-value' });
    readers.set(name, read);
  };
  for (const [name, value] of entriesOf(bundle, credentials, '--credential takes NAME=VALUE')) {
    add(name, () => Buffer.from(value));
  }
  for (const [name, path] of entriesOf(bundle, credentialFiles, '--credential-file takes NAME=PATH')) {
    add(name, () => readRequired(host.locate(path)));
  }
  return readers;
}

function entriesOf<Value>(bundle: Bundle, given: Named<Value>, usage: string): (readonly [string, Value | string])[] {
  if (!isTextList(given))
    return Object.entries(given).flatMap(([name, value]) => (value === undefined ? [] : [[name, value] as const]));
  return given.map((pair) => {
    const [, name, text] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    // Nothing is echoed, as it may be a secret that lost its name. One in base64 ends in "=", and so looks like a name.
    if (!name || text === undefined) throw new StowageError(usage, { code: 'invalid-value' });
    if (/^=?$/.test(text) && !own(bundle.credentials, spellingOf(bundle, name)))
      throw new StowageError(usage, { code: 'invalid-value' });
    return [name, text];
  });
}

/** A built-in credential answers to each of its names. */
export function spellingOf({ credentials }: Bundle, name: string): string {
  const spellings = Object.values<readonly string[]>(CREDENTIAL_NAMES).find((names) => names.includes(name)) ?? [];
  return declaredName(credentials, [name, ...spellings]) ?? name;
}

function unknown(bundle: Bundle, name: string): Problem {
  const names = Object.keys(bundle.credentials ?? {});
  return {
    message: `bundle "${bundle.name}" has no credential "${name}"`,
    hint: didYouMean(name, names) ?? `It has: ${names.join(', ') || 'none'}.`,
  };
}

/** The user's logins for the registries that the bundle's images, or its parameters, name. No others are shared. */
export async function registryLogins({ configFolder, env, reporter }: BaseHost, claim: Claim): Promise<object> {
  const { bundle, parameters } = claim;
  const { relocation } = notesOf(claim);
  const { auths, credHelpers } = readDockerConfig(configFolder);
  const loggedIn = [...Object.keys({ ...auths, ...credHelpers }), ...loginsInEnvironment(reporter.warn, env).keys()];
  const ofImages = Object.values(bundle.images ?? {}).map((entry) => loginServerOf(relocated(entry, relocation).image));
  // A parameter may hold a whole image, or only its registry.
  const ofValues = Object.values(parameters ?? {})
    .map((value) => (typeof value === 'string' && value.includes('/') ? loginServerOf(value) : value))
    .filter((server) => loggedIn.some((key) => key === server || key === `https://${server}`));

  const servers = new Set([...ofImages, ...ofValues].filter((server) => typeof server === 'string'));
  const logins = await Promise.all(
    [...servers].map(async (server) => [server, await readLogin(configFolder, server, undefined, env)]),
  );
  return Object.fromEntries(logins);
}
