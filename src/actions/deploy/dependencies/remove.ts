import { problemsIn, StowageError } from '../../../base/errors.ts';
import { declaredDependencies } from '../../../cnab/bundle/dependencies/read.ts';
import { declaredName, PARAMETER_NAMES } from '../../../cnab/bundle/well-known.ts';
import type { Claim } from '../../../cnab/claims/claim.ts';
import type { Host } from '../../host.ts';
import { asAssignments } from '../../inputs/assignments.ts';
import { accessOf } from '../../inputs/credentials.ts';
import { installedDependencies } from '../../records/dependencies.ts';
import type { Revision } from '../../records/history.ts';
import { noInstallation, readState } from '../../records/state.ts';
import { aboutDependency, blaming } from '../../share/dependencies/resolve.ts';
import { notesOf } from '../../store/notes.ts';
import { prepareRemoval, type UninstallOptions } from '../remove.ts';
import { addressOf, CredentialPool } from './credentials.ts';
import { holdingLocks, type Lock } from './locks.ts';
import { accessFor } from './options.ts';
import { type Giver, passedValues, readPassed } from './values.ts';

interface Member {
  readonly path: string;
  readonly host: Host;
  readonly installation: string;
  /** An application whose install was held up by a dependency has none. */
  readonly claim?: Claim;
  readonly parent?: Member;
}

/** Uninstalls an application, whose lock the caller holds, and then its dependencies, the last one first. */
export function removeWithDependencies(host: Host, installation: string, options: UninstallOptions): Promise<Revision> {
  return holdingLocks(async (lock) => {
    const members = await gather({ path: '', host, installation }, lock, options);
    const removals = await prepareAll(members, options);
    const revisions: Revision[] = [];
    for (const [index, { member, run }] of removals.entries()) {
      if (member.path) host.reporter.progress(`Uninstalling the dependency "${member.installation}"`);
      const waiting = removals.slice(index + 1).map((each) => `"${each.member.installation}"`);
      const revision = await run().catch((cause: unknown) => {
        const [first, ...others] = problemsIn(cause);
        const { message, ...details } = aboutDependency(member.path, first);
        const hint = `Run "docker-app uninstall ${installation}" again, with --force to pass over a failure.`;
        const left = { message: `still installed: ${[`"${member.installation}"`, ...waiting].join(', ')}`, hint };
        throw new StowageError(message, { ...details, others: [...others, left], cause });
      });
      revisions.push(revision);
    }
    if (revisions[0]) return revisions[0];
    throw await noInstallation(host, installation);
  });
}

const takesVolumes = ({ bundle }: Claim) =>
  declaredName(bundle.parameters, PARAMETER_NAMES.removeVolumes) !== undefined;

async function gather(found: Member, lock: Lock, options: UninstallOptions): Promise<Member[]> {
  const { host, installation } = found;
  const reading = { force: options.force, evenIfRemoved: options.volumes };
  const { current, last } = await readState(host, installation, reading);
  // What is uninstalled already has only its volumes left to lose.
  const isGone = current?.action === 'uninstall' && current.id === last?.id && !takesVolumes(current);
  const member = { ...found, claim: isGone ? undefined : current };
  const members: Member[] = [member];
  for (const claim of (await installedDependencies(host, installation, reading)).reverse()) {
    const name = notesOf(claim).dependencyOf?.name ?? '';
    const path = found.path ? `${found.path}#${name}` : name;
    const locked = await lock(host, claim.installation, 'uninstall', { force: options.force }).catch(blaming(path));
    members.push(
      ...(await gather({ path, host: locked, installation: claim.installation, parent: member }, lock, options)),
    );
  }
  return members;
}

/** Every bundle is verified and has its inputs before the first installer runs. */
async function prepareAll(members: readonly Member[], options: UninstallOptions) {
  const [root] = members;
  if (!root) return [];
  const pool = new CredentialPool(root.host, options);
  const sets = asAssignments(options.set, (name) => Object.hasOwn(root.claim?.bundle.parameters ?? {}, name));
  const isForDependency = (text: string) => members.some(({ path }) => path && path === addressOf(text).path);
  const someTakeVolumes = members.some(({ claim }) => claim && takesVolumes(claim));
  const givers = new Map<Member | undefined, Giver>();

  const prepareOne = async (member: Member, claim: Claim) => {
    const { path, host, installation } = member;
    const { force, forget } = options;
    const volumes = options.volumes && (takesVolumes(claim) || !someTakeVolumes);
    const taken = forget ? [] : await pool.takeFor(path, claim.bundle, 'uninstall');
    const credentials = new Map([...(await passedCredentials(host, claim, givers.get(member.parent))), ...taken]);
    if (!forget) givers.set(member, { claim, credentials, earlier: new Map() });
    const addressed = sets.map(addressOf).flatMap((address) => (address.path === path ? address.rest : []));
    const own = path
      ? { ...accessFor(claim.bundle, accessOf(options)), set: addressed, force, forget }
      : { ...options, set: sets.filter((text) => !isForDependency(text)) };
    return prepareRemoval(host, installation, { ...own, volumes }, { credentials });
  };
  const removals = [];
  for (const member of members) {
    if (member.claim)
      removals.push({ member, run: await prepareOne(member, member.claim).catch(blaming(member.path)) });
  }
  if (!options.forget) pool.checkLeftovers();
  return removals;
}

async function passedCredentials(host: Host, claim: Claim, giver: Giver | undefined) {
  const name = notesOf(claim).dependencyOf?.name;
  const dependency = giver && declaredDependencies(giver.claim.bundle).find((each) => each.name === name);
  return giver && dependency ? readPassed(host, passedValues('credentials', giver, dependency, claim.bundle)) : [];
}
