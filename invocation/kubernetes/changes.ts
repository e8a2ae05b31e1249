import type { Plan, Resource, Update } from '../plan.ts';
import type { Change, Side } from '../preview/change.ts';
import { sideOf } from './fields.ts';
import { withoutAnyHandEdits } from './hand-edits.ts';
import { isSkipped } from './jobs.ts';
import { describe, isSame, type LiveObject, WORKLOADS } from './live.ts';
import { appliedFields, partIn } from './managed-fields.ts';
import { type KubernetesPlan, type Live, liveResource, type Wanted } from './resources.ts';

const titleOf = ({ kind, name }: Resource) => ({ kind: kind.toLowerCase(), name });

/** A plan as it is shown. */
export function objectChanges(plan: KubernetesPlan, namespace: string): Change[] {
  const { creates, updates, removes } = plan;
  return [
    ...(plan.extras ? extraChanges(plan.extras) : []),
    ...(plan.checkInNewNamespace ? [{ verb: 'create', kind: 'namespace', name: namespace } as const] : []),
    ...creates.map((wanted): Change => {
      const live = removes.find((each) => isSame(each, wanted));
      const after = sideOf(wanted);
      if (!live) return { verb: 'create', ...titleOf(wanted), after };
      const effect = replacementEffect(wanted);
      return { verb: 'replace', ...titleOf(wanted), before: withoutDefaults(live, after), after, effect };
    }),
    ...updates.map((update): Change => {
      const { live, wanted } = update;
      return {
        verb: 'update',
        ...titleOf(live),
        before: sideOf(live),
        after: sideOf(wanted),
        effect: effectOf(update),
      };
    }),
    ...removes
      .filter((live) => !creates.some((wanted) => isSame(wanted, live)))
      .map((live): Change => ({ verb: 'remove', ...titleOf(live) })),
  ];
}

export function extraChanges({ creates, updates, removes }: Plan): Change[] {
  const isAmong = (all: readonly Resource[], one: Resource) => all.some((each) => describe(each) === describe(one));
  return [
    ...creates.map(
      (wanted): Change => ({
        verb: isAmong(removes, wanted) ? 'replace' : 'create',
        ...titleOf(wanted),
        after: sideOf(wanted),
      }),
    ),
    ...updates.map(
      ({ live, wanted }): Change => ({ verb: 'update', ...titleOf(live), before: sideOf(live), after: sideOf(wanted) }),
    ),
    ...removes.filter((live) => !isAmong(creates, live)).map((live): Change => ({ verb: 'remove', ...titleOf(live) })),
  ];
}

function replacementEffect({ kind, object }: Wanted): string {
  if (kind === 'Job') return isSkipped(object) ? 'does not run' : 'runs again';
  return kind === 'PersistentVolumeClaim' ? 'its data is deleted' : 'is removed and created again';
}

/** Notes on what was added by hand outside the pods, such as a label or a Service's port, and survives a dry run. */
export function survivingHandEdits(dryRunObject: LiveObject): string[] {
  const plain = withoutAnyHandEdits(dryRunObject);
  if (!plain) return [];
  const edited = liveResource(dryRunObject);
  const { fields } = sideOf(liveResource(plain));
  const added = [...sideOf(edited).fields].filter(([path, { role }]) => !fields.has(path) && role !== 'bookkeeping');
  const paths = added.map(([path]) => path).filter((path) => !path.includes('kubectl.kubernetes.io/'));
  return paths.length > 0 ? [`${describe(edited)} keeps what was added by hand: ${paths.join(', ')}`] : [];
}

/** A replacement has no dry run, so only the live side has the server's defaults. They would show as differences. */
function withoutDefaults(live: Live, wanted: Side): Side {
  const { fields, mark } = sideOf(live);
  const ours = appliedFields(live.object);
  const applied =
    Object.keys(ours).length > 0 ? sideOf({ ...live, state: partIn(ours, live.state) }).fields : undefined;
  return { mark, fields: new Map([...fields].filter(([path]) => wanted.fields.has(path) || applied?.has(path))) };
}

function effectOf({ live, differences }: Update<Live, Wanted>): string | undefined {
  if (!WORKLOADS.includes(live.kind)) return undefined;
  if (live.kind === 'CronJob') return 'from its next run';
  const touches = (key: string) => differences.some(({ path }) => path[0] === 'spec' && path[1] === key);
  if (touches('template')) return 'restarts its pods';
  return touches('replicas') ? 'scales, no restart' : 'no restart';
}
