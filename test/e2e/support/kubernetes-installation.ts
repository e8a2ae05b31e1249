import { stringify } from 'yaml';
import { openKubernetes } from '../../../invocation/kubernetes/index.ts';
import { changesNothing } from '../../../invocation/plan.ts';
import { formatPreview } from '../../../invocation/preview/format.ts';
import { formatProblem } from '../../../src/base/errors.ts';
import { deploymentOf } from '../../support/deployment.ts';
import { BUSYBOX } from './engine.ts';
import { disposableNamespace, rigCluster } from './kubernetes.ts';
import { eventually } from './network.ts';

export const UP_TO_DATE = ['Nothing changed: x is up to date'];

/** A service with no pods. */
export const dormant = ({ deploy, ...keys } = {}) => ({ image: BUSYBOX, deploy: { replicas: 0, ...deploy }, ...keys });

/** Keeps a service's pods from ever starting. */
export const NOWHERE = { placement: { constraints: ['node.labels.none==true'] } };

/** The installation `x`, driven in this process. */
export async function installation(namespace = disposableNamespace('plan'), cluster = rigCluster()) {
  const [lines, warnings] = [[], []];
  const target = await openKubernetes({
    cluster,
    namespace: namespace.name,
    installation: 'x',
    print: (line) => lines.push(line),
    // `NOWHERE` is meant to be so.
    warn: (warning) =>
      warning.message.endsWith('no suitable node for its constraints') || warnings.push(formatProblem(warning)),
  });
  const plan = (compose, inputs) => target.plan(deploymentOf(stringify(compose), inputs));
  const apply = async (planned) => {
    await target.apply(planned);
    return lines.splice(0);
  };
  const deploy = async (compose, inputs) => apply(await plan(compose, inputs));
  /** What `diff` would print, or nothing if there are no changes. */
  const diff = async (compose) => {
    const planned = await plan(compose);
    return changesNothing(planned) ? '' : formatPreview(planned.changes(), { color: false, mask: (text) => text });
  };
  return { namespace, target, plan, apply, deploy, diff, warnings };
}

/** Runs a script, or a list of words, in a pod of a workload, until it succeeds. */
export function inService(namespace, name, command) {
  const words = Array.isArray(command) ? command : ['sh', '-c', command];
  return eventually(() => namespace.kubectl('exec', `deployment/${name}`, '--', ...words), 120_000);
}
