import { type Problem, throwProblems } from '../../src/base/errors.ts';
import type { Project } from '../../src/compose/model.ts';
import { HELM_RELEASE, isOwnedBy, OWNER_LABEL } from '../../src/compose/translate/kubernetes/labels.ts';
import type { Defined, External, Manifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { Kind } from '../../src/compose/translate/kubernetes/objects.ts';
import { problemAt } from '../../src/compose/translate/problem.ts';
import { mapBounded, memoized } from '../collections.ts';
import {
  addressOf,
  describe,
  isSame,
  type Kubernetes,
  type LiveObject,
  type Named,
  nameOf,
  readObject,
} from './live.ts';
import { ifDenied } from './nodes.ts';

const FEWEST_FOR_A_LIST = 8;

/** Throws if a name is another's, or if something that the pods need is not there. */
export async function checkNames(kube: Kubernetes, project: Project, wanted: Manifests, owned: readonly LiveObject[]) {
  const names = owned.map(nameOf);
  const fresh = wanted.objects.filter(({ object }) => !names.some((named) => isSame(named, nameOf(object))));
  const holderOf = holderReader(kube, fresh);
  const problems = await Promise.all([
    mapBounded(wanted.external, (external) => checkExternal(kube, project, external)),
    mapBounded(fresh, async (defined) => checkFree(kube, project, defined, await holderOf(nameOf(defined.object)))),
  ]);
  throwProblems(problems.flat().filter((problem) => problem !== undefined));
}

async function checkExternal(kube: Kubernetes, project: Project, external: External): Promise<Problem | undefined> {
  const { key, path } = external;
  const live = await readObject(kube, external);
  if (!live) {
    const complaint = `is external, but the namespace ${kube.namespace} has no ${describe(external)}`;
    return problemAt(project, path, complaint, key ? `Create it with the key "${key}".` : 'Create it first.');
  }
  const keys = Object.keys({ ...('data' in live && live.data), ...('binaryData' in live && live.binaryData) });
  if (key === undefined || keys.includes(key)) return undefined;
  const hint = `Add it${keys.length > 0 ? ` beside ${keys.join(', ')}` : ''}.`;
  return problemAt(project, path, `is external, but the ${describe(external)} has no key "${key}"`, hint);
}

/** Reads what has a name. One list answers for many of a kind, unless the namespace has more of them already. */
function holderReader(kube: Kubernetes, fresh: readonly Defined[]) {
  const listOf = memoized(async (_key, kind: Kind) => {
    const count = fresh.filter(({ object }) => object.kind === kind).length;
    // Others' Secrets and ConfigMaps may be large, and are none of this tool's business.
    if (count < FEWEST_FOR_A_LIST || kind === 'Secret' || kind === 'ConfigMap') return undefined;
    return kube.client.listIfFew<LiveObject>(addressOf(kube, { kind }), count).catch(ifDenied);
  });
  return async (named: Named): Promise<LiveObject | undefined> => {
    const all = await listOf(named.kind, named.kind);
    return all ? all.find(({ metadata }) => metadata.name === named.name) : readObject(kube, named);
  };
}

function checkFree(
  kube: Kubernetes,
  project: Project,
  { path, object }: Defined,
  holder?: LiveObject,
): Problem | undefined {
  const named = nameOf(object);
  if (!holder || isOwnedBy(kube.installation, holder.metadata)) return undefined;
  const complaint = `needs the name of the ${describe(named)} in the namespace ${kube.namespace}, which ${whose(holder)}`;
  const hint = `Choose another name or namespace${path[0] === 'services' ? '' : ', or declare it external'}.`;
  return problemAt(project, path, complaint, hint);
}

export function whose({ metadata: { labels, annotations } }: Pick<LiveObject, 'metadata'>): string {
  const [release, owner] = [annotations?.[HELM_RELEASE], labels?.[OWNER_LABEL]];
  if (release) return `belongs to the Helm release ${release}`;
  return owner ? `belongs to the installation ${owner}` : 'is not part of this installation';
}
