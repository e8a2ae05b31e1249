import { randomUUID } from 'node:crypto';
import { StowageError } from '../src/base/errors.ts';
import { CLAIM_FILE } from '../src/cnab/action/paths.ts';
import { VARIABLES } from '../src/package/installer/contract.ts';
import { isOn, readInput } from './inputs.ts';

/** The identity that live objects carry. Those of Stowage 0.1 have no ID. */
export interface Owner {
  readonly application: string;
  readonly id?: string;
  /** `cluster` if that is where its records are. */
  readonly store?: string;
}

/** The client that asks for an action. Only docker-app knows an ID, and says where its records are. */
export interface Claimant extends Owner {
  /** Whether it acts on an installation that it has recorded before. */
  readonly hasRecord?: boolean;
  readonly adopts?: boolean;
}

export interface Ownership {
  /** What the objects carry from now on. */
  readonly owner: Owner & { readonly id: string };
  /** The same application was live, and this client has no record of it. */
  readonly isTakeover: boolean;
}

/** Where the installation is, for messages. */
interface Place {
  readonly installation: string;
  readonly namespace?: string;
}

export function claimantOf(application: string): Claimant {
  return {
    application,
    id: process.env[VARIABLES.installationId] || undefined,
    store: process.env[VARIABLES.store] || undefined,
    hasRecord: hasRecord(),
    adopts: isOn(VARIABLES.adopt),
  };
}

/** docker-app says so itself, since it also runs previews and uninstalls of what it never got to install. */
function hasRecord(): boolean {
  if (process.env[VARIABLES.store]) return isOn(VARIABLES.installed);
  return process.env.CNAB_ACTION !== 'install' && readInput(CLAIM_FILE) !== undefined;
}

/** Throws if what is live is another's. `live` has the owner of each object that names one. */
export function settleOwnership(place: Place, live: readonly Owner[], claimant: Claimant): Ownership {
  const own = { application: claimant.application, store: claimant.store === 'cluster' ? 'cluster' : undefined };
  const [other] = live;
  if (!other || claimant.adopts || live.some((owner) => isRecorded(owner, claimant))) {
    const id = claimant.id ?? (claimant.adopts ? undefined : other?.id) ?? randomUUID();
    return { owner: { ...own, id }, isTakeover: false };
  }
  const refusal = whyNotTheirs(place, live, claimant);
  if (refusal) {
    const store = `--store cluster ${place.namespace ? `-n ${place.namespace}` : '-o swarm'}`;
    const way = other.store === 'cluster' ? `Give ${store} to work with them` : 'Choose another --name';
    throw new StowageError(refusal, { hint: `${way}, or give --adopt to take it over.` });
  }
  // Keeping the ID lets a CI job with no records run again and again without changing a label.
  return { owner: { ...own, id: other.id ?? claimant.id ?? randomUUID() }, isTakeover: true };
}

/** Why an uninstall or a status must not count what is live as the claimant's. Nothing if it may. */
export function whoseItIs(place: Place, live: readonly Owner[], claimant: Claimant): string | undefined {
  if (live.length === 0 || live.some((owner) => isRecorded(owner, claimant))) return undefined;
  const isOtherInstall = claimant.id !== undefined && live.some(({ id }) => id !== undefined);
  return (
    whyNotTheirs(place, live, claimant) ??
    (isOtherInstall ? `"${place.installation}" was installed by someone else, without these records` : undefined)
  );
}

export function checkRemovable(place: Place, live: readonly Owner[], claimant: Claimant | undefined): void {
  const refusal = claimant && !claimant.adopts && whoseItIs(place, live, claimant);
  if (!refusal) return;
  const hint = claimant.store
    ? 'To drop these records and leave it running, give --forget.'
    : `To remove it all the same, set ${VARIABLES.adopt}=true.`;
  throw new StowageError(refusal, { hint });
}

function isRecorded(owner: Owner, { id, hasRecord }: Claimant): boolean {
  if (owner.id && id) return owner.id === id;
  // With no two IDs to compare, the client's word counts, unless docker-app is known to keep the records elsewhere.
  return Boolean(hasRecord) && owner.store !== 'cluster';
}

function whyNotTheirs({ installation }: Place, live: readonly Owner[], claimant: Claimant): string | undefined {
  const [other] = live;
  const isInStore = other?.store === 'cluster' && claimant.store !== 'cluster';
  if (!isInStore && live.some(({ application }) => application === claimant.application)) return undefined;
  const whose = `"${installation}" is an installation of ${other?.application}`;
  return isInStore ? `${whose}, whose records are in the cluster` : `${whose}, and not of ${claimant.application}`;
}
