import { printable } from '../../../base/text/printable.ts';
import { formatTable } from '../../../base/text/table.ts';
import { declaredDependencies } from '../../../cnab/bundle/dependencies/read.ts';
import type { Claim } from '../../../cnab/claims/claim.ts';
import { ownInvocationImage } from '../../../package/installer/labels.ts';
import type { Host } from '../../host.ts';
import { type AccessOptions, accessOf, type CredentialOptions } from '../../inputs/credentials.ts';
import { dependencyInstallation, parentOf } from '../../records/dependencies.ts';
import { newestFirst } from '../../records/history.ts';
import { isDeployment, readState } from '../../records/state.ts';
import { settleInterrupted } from '../../recovery/recover.ts';
import { blaming } from '../../share/dependencies/resolve.ts';
import { accessFor } from './options.ts';

export interface DependencyStatus {
  readonly name: string;
  readonly installation: string;
  /** They are absent if it is not installed. */
  readonly application?: string;
  readonly version?: string;
  readonly ready: boolean;
  /** Such as `ready`, `upgrade failed` or `not installed`. */
  readonly state: string;
}

interface Told {
  readonly ready?: boolean;
  readonly text: string;
}

interface Asking {
  /** Absent if the application's bundle has no status of its own. */
  readonly itself?: () => Promise<Told>;
  dependency(host: Host, installation: string, options: AccessOptions): Promise<Told>;
}

/** An application's status with that of its dependencies. JSON must stay one document, so there they only warn. */
export async function withDependencyStatus(
  host: Host,
  parent: Claim,
  options: CredentialOptions & { readonly format?: string },
  ask: Asking,
): Promise<Told & { readonly dependencies: DependencyStatus[] }> {
  const dependencies: DependencyStatus[] = [];
  for (const { name } of declaredDependencies(parent.bundle)) {
    dependencies.push(await statusOf(host, parent, name, accessOf(options), ask).catch(blaming(name)));
  }
  const told = (await ask.itself?.()) ?? { text: '' };
  const unready = dependencies.filter(({ ready }) => !ready);
  const ready = unready.length > 0 ? false : told.ready;
  if (options.format !== 'table' || dependencies.length === 0) {
    for (const { installation, state } of unready)
      host.reporter.warn({ message: `the dependency "${installation}": ${state}` });
    return { ...told, ready, dependencies };
  }
  const rows = dependencies.map(({ name, installation, application, version, state }) =>
    [name, installation, application ? `${application} (${version})` : '', state].map(printable),
  );
  const table = formatTable([['DEPENDENCY', 'INSTALLATION', 'APPLICATION', 'STATE'], ...rows], { minWidth: 0 });
  const text = told.text ? `\n${table}` : table;
  host.reporter.stdout(Buffer.from(text));
  return { ...told, ready, dependencies, text: told.text + text };
}

async function statusOf(
  host: Host,
  parent: Claim,
  name: string,
  access: AccessOptions,
  ask: Asking,
): Promise<DependencyStatus> {
  const installation = dependencyInstallation(parent.installation, name);
  await settleInterrupted(host, installation);
  const { current } = await readState(host, installation);
  if (!current || parentOf(current) !== parent.installation)
    return { name, installation, ready: false, state: 'not installed' };
  const { bundle } = current;
  const about = { name, installation, application: bundle.name, version: bundle.version };
  // Another tool's installer may need credentials of its own, so its records speak for it.
  if (!ownInvocationImage(bundle)) return { ...about, ...(await lastChange(host, installation)) };
  const quiet = { ...host, reporter: { ...host.reporter, stdout() {} } };
  const ready = (await ask.dependency(quiet, installation, accessFor(bundle, access))).ready === true;
  return { ...about, ready, state: ready ? 'ready' : 'not ready' };
}

async function lastChange(host: Host, installation: string) {
  for await (const { claim, results } of newestFirst(host, installation)) {
    if (!isDeployment(claim) && claim.action !== 'uninstall') continue;
    const status = results.at(-1)?.status ?? 'unknown';
    return { ready: status === 'succeeded', state: `${claim.action} ${status}` };
  }
  return { ready: false, state: 'not installed' };
}
