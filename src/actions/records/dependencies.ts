import { StowageError } from '../../base/errors.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { declaredDependencies } from '../../cnab/bundle/dependencies/read.ts';
import type { OutputSource } from '../../cnab/bundle/parameter-sources.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Output } from '../../cnab/claims/output.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../store/notes.ts';
import { lastOutputs } from './history.ts';
import { readState, type StateOptions } from './state.ts';

/** Porter's name for it, made fit for a host name. */
export const dependencyInstallation = (parent: string, dependency: string): string =>
  `${parent}-${dependency.replace(/[_.]/g, '-')}`;

/** The installation for which a claim's installation was made. */
export const parentOf = (claim: Claim | undefined): string | undefined => notesOf(claim).dependencyOf?.installation;

/**
 * The claims that stand for an installation's dependencies, in the order of their install. They are found by their own
 * records, since the parent has none until all of them are installed.
 */
export async function installedDependencies(host: Host, parent: string, options?: StateOptions): Promise<Claim[]> {
  const found: Claim[] = [];
  for (const name of await host.claims.listInstallations()) {
    if (!name.startsWith(`${parent}-`)) continue;
    const { current } = await readState(host, name, options).catch((error: unknown) => {
      if (!(error instanceof StowageError)) throw error;
      host.reporter.warn({
        ...error.problems[0],
        hint: `If "${name}" is a dependency of "${parent}", it is left out.`,
      });
      return { current: undefined };
    });
    if (current && parentOf(current) === parent) found.push(current);
  }
  const rankOf = (claim: Claim) => notesOf(claim).dependencyOf?.position ?? 0;
  return found.sort((one, other) => rankOf(one) - rankOf(other));
}

/** The last value of an output of an installation, or of one of its dependencies. */
export async function findOutput(host: Host, installation: string, source: OutputSource): Promise<Output | undefined> {
  const { name, dependency } = source;
  const giver = dependency ? dependencyInstallation(installation, dependency) : installation;
  const output = (await lastOutputs(host, giver, { only: [name] })).get(name);
  // An installation that merely has a dependency's name gives nothing away.
  return !dependency || parentOf(output?.claim) === installation ? output : undefined;
}

/** By name, the bundles with which a claim's dependencies were last deployed. */
export async function dependencyBundles(host: Host, { installation, bundle }: Claim, force?: boolean) {
  const bundles = new Map<string, Bundle>();
  for (const { name } of declaredDependencies(bundle)) {
    const { current } = await readState(host, dependencyInstallation(installation, name), {
      force,
      evenIfRemoved: true,
    });
    if (current && parentOf(current) === installation) bundles.set(name, current.bundle);
  }
  return bundles;
}
