import type { Problem } from '../../src/base/errors.ts';
import { isBeneath } from '../../src/cnab/action/paths.ts';
import type { Project } from '../../src/compose/model.ts';
import { plainTarget } from '../../src/compose/translate/folders/contents.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { isVolume, nameIn } from './record.ts';

/** A mount that can hold data, in words that both targets share. */
export interface DataMount {
  readonly target: string;
  /** Such as `volume shop_db` or `folder /srv/db`. Absent where the content goes with the container. */
  readonly source?: string;
  readonly subpath?: string;
  readonly isAnonymousVolume?: boolean;
  readonly isReadOnly?: boolean;
  /** Whether each replica has a volume of its own, of which `source` is the first. */
  readonly isPerReplica?: boolean;
}

/** One service before and after a deploy. A new one has no `before`, and a dropped one no `after`. */
export interface MountChange {
  readonly key: string;
  readonly before?: readonly DataMount[];
  readonly after?: readonly DataMount[];
  readonly restarts: boolean;
}

/** Warnings for each way in which data would seem lost after the deploy. `kept` are the volumes that exist unmounted. */
export function hiddenData(project: Project, changes: readonly MountChange[], kept: readonly string[] = []): Problem[] {
  const sourcesOn = (side: 'before' | 'after') =>
    new Set(changes.flatMap((change) => change[side] ?? []).flatMap(({ source }) => source ?? []));
  const [before, after] = [sourcesOn('before'), sourcesOn('after')];
  const ofServices = changes.flatMap((change) =>
    complaintsOf(change).map(([complaint, hint]) =>
      problemAt(project, ['services', change.key, 'volumes'], complaint, hint),
    ),
  );

  const fresh = [...after].filter((source) => isVolume(source) && !before.has(source) && !kept.includes(source));
  const dropped = changes.flatMap((change) => (change.after ? [] : (change.before ?? [])));
  const leftBehind = [
    ...dropped.flatMap(({ source }) => source ?? []).filter(isVolume),
    // With no service live, only a volume that is new beside one that is left tells of a renaming.
    ...(before.size === 0 && fresh.length > 0 ? kept : []),
  ].filter((source) => !after.has(source));
  const beside =
    fresh.length > 0 ? `, and the ${fresh.join(' and the ')} ${fresh.length > 1 ? 'start' : 'starts'} empty` : '';
  const unused = [...new Set(leftBehind)].map((source) => ({
    message: `no service mounts the ${source} any more${beside}`,
    hint: `It stays with its data.${beside && ` ${keepName(source)}`}`,
  }));
  return [...ofServices, ...unused];
}

const keepName = (source: string) =>
  `To keep using it under another key, set that volume's "name" to ${nameIn(source)}.`;

const pathOf = ({ target }: DataMount) => plainTarget(target);

function describe({ source, subpath, isAnonymousVolume }: DataMount): string {
  if (!source) return isAnonymousVolume ? 'an anonymous volume' : 'something that keeps no data';
  return `${subpath ? `${subpath} of ` : ''}the ${source}`;
}

function complaintsOf({ before, after, restarts }: MountChange): [complaint: string, hint: string][] {
  if (!before || !after) return [];
  const changed = before.flatMap((old): [string, string][] => {
    const [at, was] = [pathOf(old), describe(old)];
    const now = after.find((mount) => pathOf(mount) === at);
    if (old.isAnonymousVolume && restarts) {
      const hint = now?.source ? 'Copy what you need first.' : 'To keep its content, give it a name.';
      return [[`has an anonymous volume at ${at}, which starts empty when the service restarts`, hint]];
    }
    if (!old.source || old.isReadOnly || (now && describe(now) === was)) return [];
    const stays = `The data stays in the ${old.source}.`;
    const isRenamed = old.source !== now?.source && [old, now].every((each) => isVolume(each?.source ?? ''));
    if (now) {
      const hint = isRenamed && !now.isPerReplica ? `${stays} ${keepName(old.source)}` : stays;
      return [[`mounts ${describe(now)} at ${at}, in place of ${was}, so the service no longer sees that data`, hint]];
    }
    const moved = after.find((mount) => describe(mount) === was);
    const complaint = moved ? `moves ${was} from ${at} to ${pathOf(moved)}` : `no longer mounts ${was} at ${at}`;
    return [[`${complaint}, so what the service writes to ${at} is not kept there`, stays]];
  });

  const covering = after.flatMap((mount): [string, string][] => {
    const at = pathOf(mount);
    const under = before.findLast((old) => old.source && !old.isReadOnly && isBeneath(at, pathOf(old)));
    if (!under || mount.isReadOnly || before.some((old) => pathOf(old) === at)) return [];
    return [[`mounts ${describe(mount)} at ${at}, which hides what ${describe(under)} has there`, 'The data stays.']];
  });
  return [...changed, ...covering];
}
