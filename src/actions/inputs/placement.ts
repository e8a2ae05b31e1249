import { StowageError } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import type { ClusterChoice } from '../../clients/kubernetes/kubeconfig/find.ts';
import type { GivenValue } from '../../cnab/action/parameters.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { CREDENTIAL_NAMES, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import {
  checkNamespace,
  DEFAULT_ORCHESTRATOR,
  orchestratorOrDefault,
  parseOrchestrator,
  TARGETS,
} from '../../package/installer/orchestrators.ts';
import type { Host } from '../host.ts';
import { usualOrchestrator } from '../store/cluster/location.ts';
import { notesOf } from '../store/notes.ts';
import type { ChosenCluster } from './cluster.ts';

type Values = ReadonlyMap<string, GivenValue>;

/** Where an installation lives: the values that say so, and its Kubernetes cluster if it has one. */
interface Placement {
  readonly values: Values;
  readonly kubernetes?: ChosenCluster;
}

/** A bundle of another tool finds its own target. The flags that name a cluster then say only where its records are. */
export const onlyRecordsArePlaced = (host: Pick<Host, 'clusterStore'>, bundle: Bundle): boolean =>
  host.clusterStore !== undefined && !hasPlacement(bundle);

export const hasPlacement = (bundle: Bundle): boolean => Object.values(placementNames(bundle)).some(Boolean);

/** Settles the orchestrator and the namespace for good, so that no later default can move the installation. */
export async function placeNew(host: Host, bundle: Bundle, chosen: Values, choice: ClusterChoice): Promise<Placement> {
  if (onlyRecordsArePlaced(host, bundle)) return { values: new Map() };
  const names = placementNames(bundle);
  const namespace = chosen.get(names.namespace ?? '');
  const kubernetesOnly = namespace?.value ? namespace.origin : flagOf(choice);
  const asked = parseOrchestrator(chosen.get(names.orchestrator ?? '')?.value?.toString(), '--orchestrator');
  const orchestrator = asked ?? (kubernetesOnly ? 'kubernetes' : usualOrchestrator(host));
  const { usesKubeconfig } = TARGETS[orchestrator];
  if (kubernetesOnly && (!usesKubeconfig || !names.orchestrator)) throw notOnKubernetes(kubernetesOnly);
  if (!names.orchestrator) return { values: new Map() };

  const values = new Map<string, GivenValue>([[names.orchestrator, { value: orchestrator }]]);
  const kubernetes = usesKubeconfig ? await clusterFor(host, bundle, choice) : undefined;
  if (kubernetes && names.namespace) {
    const value = namespace?.value?.toString() || kubernetes.cluster.namespace || 'default';
    values.set(names.namespace, { value: checkNamespace(value) });
  }
  return { values, kubernetes };
}

/** The placement that a claim recorded, in the words of a bundle that may be newer. */
export async function placeAgain(
  host: Host,
  earlier: Claim,
  choice: ClusterChoice,
  { bundle, chosen }: { bundle: Bundle; chosen?: Values } = earlier,
): Promise<Placement> {
  const [before, now] = [placementNames(earlier.bundle), placementNames(bundle)];
  const recorded = (name: string | undefined) => (name && own(earlier.parameters, name)) || undefined;
  const orchestrator = recorded(before.orchestrator) ?? DEFAULT_ORCHESTRATOR;
  const kept = [
    [now.orchestrator, orchestrator, 'orchestrator'],
    [now.namespace, recorded(before.namespace), 'namespace'],
  ] as const;

  const values = new Map<string, GivenValue>();
  for (const [name, value, what] of kept) {
    if (!name || value === undefined) continue;
    if ((chosen?.get(name)?.value || value) !== value) {
      throw new StowageError(`an upgrade cannot change the ${what} from ${value}`, {
        code: 'invalid-value',
        hint: 'Install the application there under another --name, then uninstall this one.',
      });
    }
    values.set(name, { value });
  }
  if (!TARGETS[orchestratorOrDefault(orchestrator)].usesKubeconfig) {
    const namespace = chosen?.get(now.namespace ?? '');
    const flag = namespace?.value && !values.has(now.namespace ?? '') ? namespace.origin : flagOf(choice);
    if (flag && !onlyRecordsArePlaced(host, bundle)) throw notOnKubernetes(flag);
    return { values };
  }
  if (!now.orchestrator) throw new StowageError(`bundle "${bundle.name}" cannot be installed on Kubernetes`);
  return { values, kubernetes: await clusterFor(host, bundle, choice, earlier) };
}

const PLACEMENT: readonly string[] = [...PARAMETER_NAMES.orchestrator, ...PARAMETER_NAMES.kubernetesNamespace];

export const isPlacement = (parameter: string): boolean => PLACEMENT.includes(parameter);

const placementNames = ({ parameters }: Bundle) => ({
  orchestrator: declaredName(parameters, PARAMETER_NAMES.orchestrator),
  namespace: declaredName(parameters, PARAMETER_NAMES.kubernetesNamespace),
});

async function clusterFor(host: Host, bundle: Bundle, choice: ClusterChoice, earlier?: Claim) {
  if (!declaredName(bundle.credentials, CREDENTIAL_NAMES.kubeconfig)) return undefined;
  const { chooseCluster } = await import('./cluster.ts');
  return chooseCluster(host, choice, notesOf(earlier).cluster);
}

const flagOf = ({ kubeconfig, kubernetesContext }: ClusterChoice) =>
  kubeconfig ? '--kubeconfig' : kubernetesContext ? '--kubernetes-context' : undefined;

const notOnKubernetes = (flag: string) =>
  new StowageError(`${flag} is for Kubernetes, and this installation is not on it`, {
    code: 'invalid-value',
    hint: 'Leave it out.',
  });
