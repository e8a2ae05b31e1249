// A project's secrets are never packed, so each install and upgrade from it supplies them as credentials.
import { resolve } from 'node:path';
import { readRequired, statIfPresent } from '../../base/files/read.ts';
import { own } from '../../base/json/value.ts';
import { hideFromTraces } from '../../base/stack-trace.ts';
import { homeFolder } from '../../clients/docker/config.ts';
import type { Credentials } from '../../cnab/action/operation.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Project } from '../../compose/model.ts';
import type { AppPackage } from '../../package/package.ts';
import type { BaseHost } from '../host.ts';
import { notesOf } from '../store/notes.ts';

interface Secret {
  /** Absent if its file or its variable is. */
  readonly value?: Buffer;
  /** When its file was last written. A digest would tell more, but would also give a short password away. */
  readonly changed?: number;
}

/** The secrets that a project's services use. Those that only a build uses stay on this machine. */
export function secretsOfProject(
  { env }: BaseHost,
  app: AppPackage,
  { services, secrets }: Project,
): Map<string, Secret> | undefined {
  const { folder, variables } = app.project ?? {};
  if (folder === undefined) return undefined;
  const used = new Set([...services.values()].flatMap((service) => service.secrets ?? []).map(({ source }) => source));
  return new Map(
    [...secrets].flatMap(([key, { file, environment }]): [string, Secret][] => {
      if (!used.has(key) || !(file || environment)) return [];
      const text = environment && (env[environment] ?? variables?.get(environment));
      if (!file) return [[key, { value: text ? Buffer.from(text) : undefined }]];
      const location = resolve(folder, file.replace(/^~(?=$|\/)/, homeFolder(env)));
      const stats = statIfPresent(location);
      return [[key, stats?.isFile() ? { value: readRequired(location), changed: stats.mtimeMs } : {}]];
    }),
  );
}

interface Supply {
  readonly bundle: Bundle;
  /** Absent unless the source is a project. */
  readonly ofProject?: ReadonlyMap<string, Secret>;
  readonly given: Credentials;
  readonly placed?: Claim;
}

/**
 * A project's file is often one for development, so it never replaces a value that the user has given, now or earlier.
 * Giving the very content of that file makes the secret follow the project again.
 */
export function supplySecrets({ reporter }: BaseHost, { bundle, given, placed, ...supply }: Supply) {
  const [ofProject, isProject] = [supply.ofProject ?? new Map<string, Secret>(), supply.ofProject !== undefined];
  // An installation that did not come from a project has only values that the user gave, or packed.
  const { usersOwn = Object.keys(placed?.bundle.credentials ?? {}), changed = {} } = notesOf(placed).secrets ?? {};
  const isUsers = (name: string) => {
    const value = given.get(name);
    return value ? !ofProject.get(name)?.value?.equals(value) : usersOwn.includes(name);
  };
  const credentials = new Map(given);
  const renewed: string[] = [];
  const times = { ...changed };
  for (const [name, secret] of ofProject) {
    if (given.has(name) || !secret.value?.length || !own(bundle.credentials, name)) continue;
    if (isUsers(name)) {
      reporter.progress(`The secret ${name} keeps the value that it has, and does not take the project's`);
      continue;
    }
    hideFromTraces(secret.value);
    credentials.set(name, secret.value);
    if (secret.changed === undefined || secret.changed !== own(changed, name)) renewed.push(name);
    if (secret.changed !== undefined) times[name] = secret.changed;
  }
  const isTracked = isProject || notesOf(placed).secrets !== undefined;
  const note = { usersOwn: Object.keys(bundle.credentials ?? {}).filter(isUsers), changed: times };
  return { credentials, renewed, note: isTracked ? note : undefined };
}
