import { isObject } from '../src/base/json/value.ts';
import type { ServiceImages } from '../src/package/installer/reports.ts';
import type { Ownership } from './ownership.ts';
import type { Change } from './preview/change.ts';

/** One object of an orchestrator, live or wanted. Its kind and name identify it. */
export interface Resource {
  readonly kind: string;
  readonly name: string;
  /** What is compared and may be shown: plain data with no secret in it, in which a server default is no difference. */
  readonly state: unknown;
}

/** One field that differs. A side that lacks the field has `undefined`. */
export interface Difference {
  readonly path: readonly (string | number)[];
  readonly live: unknown;
  readonly wanted: unknown;
}

export interface Update<Live extends Resource = Resource, Wanted extends Resource = Resource> {
  readonly live: Live;
  readonly wanted: Wanted;
  readonly differences: readonly Difference[];
}

export interface Plan<Live extends Resource = Resource, Wanted extends Resource = Resource> {
  readonly creates: readonly Wanted[];
  readonly updates: readonly Update<Live, Wanted>[];
  readonly removes: readonly Live[];
  readonly unchanged: readonly Live[];
  /** The same for objects that the package gives as they are, and that belong to no service. */
  readonly extras?: Plan;
  /** Of a deployment: whose it is, and what each service is to run. */
  readonly ownership?: Ownership;
  readonly images?: ServiceImages;
  /** The plan of a deployment as a preview shows it. */
  readonly changes?: () => Change[];
  /** Notes for a preview, about differences that the plan leaves as they are. */
  readonly remarks?: () => string[];
}

/** What turns the live objects into the wanted ones. Every list is sorted by kind and name. */
export function makePlan<Live extends Resource, Wanted extends Resource>(
  live: readonly Live[],
  wanted: readonly Wanted[],
): Omit<Plan<Live, Wanted>, 'extras'> {
  const byIdentity = new Map(live.map((resource) => [identity(resource), resource]));
  const creates: Wanted[] = [];
  const updates: Update<Live, Wanted>[] = [];
  const unchanged: Live[] = [];
  for (const resource of sorted(wanted)) {
    const match = byIdentity.get(identity(resource));
    const differences = match ? compare(match.state, resource.state) : [];
    if (!match) creates.push(resource);
    else if (differences.length > 0) updates.push({ live: match, wanted: resource, differences });
    else unchanged.push(match);
  }
  const kept = new Set(wanted.map(identity));
  return { creates, updates, removes: sorted(live.filter((resource) => !kept.has(identity(resource)))), unchanged };
}

export function changesNothing({ creates, updates, removes, extras }: Plan): boolean {
  return creates.length + updates.length + removes.length === 0 && (!extras || changesNothing(extras));
}

/** The fields in which two pieces of plain data differ. The order of keys is no difference; that of items is. */
export function compare(live: unknown, wanted: unknown, path: Difference['path'] = []): Difference[] {
  if (Array.isArray(live) && Array.isArray(wanted)) {
    const longer = live.length > wanted.length ? live : wanted;
    return longer.flatMap((_, index) => compare(live[index], wanted[index], [...path, index]));
  }
  if (isObject(live) && isObject(wanted)) {
    const [before, after] = [new Map(Object.entries(live)), new Map(Object.entries(wanted))];
    const keys = [...new Set([...before.keys(), ...after.keys()])].sort();
    return keys.flatMap((key) => compare(before.get(key), after.get(key), [...path, key]));
  }
  return live === wanted ? [] : [{ path, live, wanted }];
}

const identity = ({ kind, name }: Resource) => `${kind}\0${name}`;

const sorted = <R extends Resource>(resources: readonly R[]) =>
  resources.toSorted((one, other) => (identity(one) < identity(other) ? -1 : 1));
