import type { Problem, Warn } from '../../src/base/errors.ts';
import type { Project } from '../../src/compose/model.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { isVolume, type NodeName, nameIn } from './record.ts';

// A local volume, or a folder of a node, exists on one node: its home. An orchestrator that knows nothing of that moves
// a service to another node, where it starts on an empty one.

export interface ClusterNode extends NodeName {
  /** Why nothing can start there, such as "is down". */
  readonly outage?: string;
}

export interface LocalData {
  /** What tells it from other data, and is shown: `volume shop_db`, or `folder /srv/db`. */
  readonly id: string;
  /** What `--start-afresh` calls it: the volume's key, or the folder's path. */
  readonly key: string;
  /** The nodes that are known to have it. New data has none. */
  readonly nodes: readonly NodeName[];
  /** Whether it starts with files of the package, so that any node can be given a copy. */
  readonly isPacked?: boolean;
}

/** A service that mounts local data, and whose replicas can all be on one node. */
export interface DataUser {
  readonly key: string;
  readonly data: readonly LocalData[];
  /** The IDs of the nodes that its own placement allows, the most suitable first. */
  readonly allowed: readonly string[];
  /** The IDs of the nodes on which it runs, or last ran. */
  readonly runsOn: readonly string[];
}

export interface Homes {
  /** The node on which each service must run, by its key. */
  readonly ofServices: Map<string, NodeName>;
  /** By the ID of the data. */
  readonly ofData: Map<string, NodeName>;
  /** The IDs of the data that the user has given up. */
  readonly abandoned: Set<string>;
  /** All for which `--start-afresh` has made a difference, even if only to choose one of its copies. */
  readonly restarted: LocalData[];
  /** Why a service cannot reach its data, by its key. */
  readonly stranded: Map<string, Problem>;
}

interface Situation {
  readonly project: Project;
  readonly nodes: readonly ClusterNode[];
  readonly startAfresh: readonly string[];
  readonly warn: Warn;
}

/** Keeps services where their data is, puts those that share data together, and finds a node for new data. */
export function findHomes(users: readonly DataUser[], situation: Situation): Homes {
  const countStranded = (all: readonly DataUser[]) => place(all, { ...situation, warn: () => {} }).stranded.size;
  if (!users.some(({ data }) => data.some(({ isPacked }) => isPacked))) return place(users, situation);
  // Services whose own data is on different nodes cannot share a packed file, and that is no reason to stop them.
  const untied = users.map((user) => {
    const own = user.data.filter(({ isPacked }) => !isPacked);
    return own.some(({ nodes }) => nodes.length > 0) ? { ...user, data: own } : user;
  });
  const hasCopies = dataOf(users).some(({ isPacked, nodes }) => isPacked && nodes.length > 1);
  if (!hasCopies && countStranded(untied) >= countStranded(users)) return place(users, situation);
  for (const { key, data } of users.filter((user, index) => user.data.length !== untied[index]?.data.length)) {
    const complaint = `has a copy of the ${data.find(({ isPacked }) => isPacked)?.id} on the node of its other data, which not all services share`;
    situation.warn(problemAt(situation.project, ['services', key], complaint, MARK_READ_ONLY));
  }
  return place(untied, situation);
}

const MARK_READ_ONLY = "If the package's files are only read, mark their mounts :ro.";

function place(users: readonly DataUser[], situation: Situation): Homes {
  const homes: Homes = {
    ofServices: new Map(),
    ofData: new Map(),
    abandoned: new Set(),
    restarted: [],
    stranded: new Map(),
  };
  for (const group of groupsOf(users)) {
    const data = dataOf(group);
    const scattered = data.find((each) => each.nodes.length > 1 && !isNamed(each, situation.startAfresh));
    if (scattered) keepApart(group, scattered, situation, homes);
    else keepTogether(group, data, situation, homes);
  }
  return homes;
}

/** Services that share data, directly or through a third. */
function groupsOf(users: readonly DataUser[]): DataUser[][] {
  let groups: DataUser[][] = [];
  for (const user of users) {
    const tied = groups.filter((group) => dataOf(group).some(({ id }) => user.data.some((own) => own.id === id)));
    groups = [...groups.filter((group) => !tied.includes(group)), [...tied.flat(), user]];
  }
  return groups;
}

const dataOf = (group: readonly DataUser[]): LocalData[] => [
  ...new Map(group.flatMap(({ data }) => data.map((each) => [each.id, each] as const))).values(),
];

/** By its key in the file, or by its name in the cluster. */
export const isNamed = ({ id, key }: Pick<LocalData, 'id' | 'key'>, names: readonly string[]): boolean =>
  names.includes(key) || names.includes(nameIn(id));

function keepTogether(group: readonly DataUser[], data: readonly LocalData[], situation: Situation, homes: Homes) {
  const { project, nodes, startAfresh, warn } = situation;
  const isAllowed = (id: string) => group.every(({ allowed }) => allowed.includes(id));
  // What the user would give up comes last, so that it does not decide where the rest must be.
  const placed = data
    .filter((each) => each.nodes.length > 0)
    .sort((a, b) => Number(isNamed(a, startAfresh)) - Number(isNamed(b, startAfresh)));
  let home: NodeName | undefined;
  const unreachable: { key: string; complaint: string }[] = [];
  for (const each of placed) {
    const obstacles = each.nodes.map((node) => obstacleAt(node, home, group, nodes));
    const reachable = each.nodes[obstacles.indexOf(undefined)];
    const where = `the ${each.id} is on the node ${each.nodes[0]?.name}, ${obstacles[0]}`;
    if (isNamed(each, startAfresh) && (!reachable || each.nodes.length > 1)) homes.restarted.push(each);
    if (reachable) home = reachable;
    else if (!isNamed(each, startAfresh)) unreachable.push({ key: each.key, complaint: where });
    else {
      homes.abandoned.add(each.id);
      warn({ message: `${where}, so its services start on an empty one` });
    }
  }

  if (unreachable.length > 0) {
    const flags = unreachable.map(({ key }) => `--start-afresh ${key}`).join(' ');
    const complaint = `cannot reach its data: ${unreachable.map((each) => each.complaint).join('; ')}`;
    const isTied = group.length > 1 && data.some(({ id }) => /[_-]folder-/.test(id));
    const hint = `Put that right, or give ${flags} to go on without the data.${isTied ? ` ${MARK_READ_ONLY}` : ''}`;
    for (const { key } of group) homes.stranded.set(key, problemAt(project, ['services', key], complaint, hint));
    home = placed[0]?.nodes[0];
  }
  const isUsable = (id: string) => isAllowed(id) && nodes.some((node) => node.id === id && !node.outage);
  // A service that is given its first volume need not move.
  const choice = [...group.flatMap(({ runsOn }) => runsOn), ...(group[0]?.allowed ?? [])].find(isUsable);
  home ??= nodes.find(({ id }) => id === choice);

  if (home) {
    for (const { key } of group) homes.ofServices.set(key, home);
    for (const {
      id,
      nodes: [known],
    } of data)
      homes.ofData.set(id, unreachable.length > 0 ? (known ?? home) : home);
  } else if (group.length > 1 && group.every(({ allowed }) => allowed.length > 0)) {
    const complaint = `shares the ${data[0]?.id} with services that its placement keeps it apart from`;
    warn(problemAt(project, ['services', group[0]?.key ?? ''], complaint, 'Each node has a copy of its own.'));
  }
}

/** Completes "the data is on the node X, ...". */
function obstacleAt(
  { id }: NodeName,
  home: NodeName | undefined,
  group: readonly DataUser[],
  nodes: readonly ClusterNode[],
): string | undefined {
  const node = nodes.find((each) => each.id === id);
  if (!node || node.outage) return `which ${node?.outage ?? 'is gone from the cluster'}`;
  const excluded = group.find(({ allowed }) => !allowed.includes(id));
  if (excluded) return `where ${excluded.key} may not run`;
  return home && home.id !== id ? `and other data that it needs is on ${home.name}` : undefined;
}

/** Each node has its own copy by now, and to bring the services together would hide all but one. */
function keepApart(group: readonly DataUser[], scattered: LocalData, situation: Situation, homes: Homes): void {
  const { project, nodes, warn } = situation;
  for (const { key, runsOn } of group) {
    const node = runsOn.length === 1 ? nodes.find(({ id }) => id === runsOn[0]) : undefined;
    if (node) homes.ofServices.set(key, node);
  }
  const names = scattered.nodes.map(({ name }) => name).join(', ');
  const complaint = `has a different ${scattered.id} on each of the nodes ${names}`;
  const hint = `To use one of them everywhere, give --start-afresh ${scattered.key}.`;
  const user = group.find(({ data }) => data.some(({ id }) => id === scattered.id));
  warn(problemAt(project, ['services', user?.key ?? ''], complaint, hint));
}

/** A service that stays as it is loses nothing more, and must not keep the others from being mended. */
export function strandedProblems({ stranded }: Homes, isChanged: (key: string) => boolean, warn: Warn): Problem[] {
  for (const [key, problem] of stranded) if (!isChanged(key)) warn(problem);
  return [...stranded].filter(([key]) => isChanged(key)).map(([, problem]) => problem);
}

/** The flag never gives up data that can be reached, so one that is left in a script does no harm. */
export function needlessStarts(
  names: readonly string[],
  restarted: readonly Pick<LocalData, 'id' | 'key'>[],
): Problem[] {
  return names
    .filter((name) => !restarted.some((data) => isNamed(data, [name])))
    .map((name) => ({ message: `--start-afresh ${name} has no effect, as no data of that name is out of reach` }));
}

const SYSTEM_PATH = /^\/(dev|etc|proc|run|sys|tmp|lib|usr|var\/(run|log|lib\/docker))(\/|$)|^\/$|\.sock$/;

/** Whether a volume or a folder, by its ID, holds a service's own data, as opposed to a view of the node. */
export const isOwnData = (id: string): boolean =>
  isVolume(id) || (id.startsWith('folder /') && !SYSTEM_PATH.test(nameIn(id)));
