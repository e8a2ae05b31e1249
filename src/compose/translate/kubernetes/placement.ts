import type { Context, ServiceContext } from './context.ts';
import { selectorOf } from './labels.ts';
import { isLabelValue, isQualifiedName } from './names.ts';
import type { NodeRequirement, PodSpec, Strings } from './pod-spec.ts';
import { ifAny } from './values.ts';

const [HOST, OS, ARCH] = ['kubernetes.io/hostname', 'kubernetes.io/os', 'kubernetes.io/arch'];
/** The label's name changed in 1.20. */
const CONTROL_PLANE = ['node-role.kubernetes.io/control-plane', 'node-role.kubernetes.io/master'];
const NODE_FACTS = new Map([
  ['node.hostname', HOST],
  ['node.platform.os', OS],
  ['node.platform.arch', ARCH],
]);
/** Docker names an architecture as `uname` does, and Kubernetes as Go does. */
export const ARCHITECTURES = new Map([
  ['x86_64', 'amd64'],
  ['aarch64', 'arm64'],
]);
const USE_LABELS = 'Label the nodes, and use node.labels.';

/** `companions` are the labels of the pods that must be on the same node. */
export function placement(
  context: ServiceContext,
  companions: Strings | undefined,
): Pick<PodSpec, 'affinity' | 'topologySpreadConstraints' | 'tolerations'> {
  const { key, service, options } = context;
  const { constraints = [], preferences = [], max_replicas_per_node: most } = service.deploy?.placement ?? {};
  const here = context.at('deploy', 'placement');
  const own = selectorOf(options.installation, key);
  const matchExpressions = [
    ...constraints.flatMap((constraint, index) => requirements(here.at('constraints', index), constraint) ?? []),
    ...platform(context.at('platform'), service.platform),
  ];
  if (most && most > 1) here.ignore(['max_replicas_per_node'], 'Only 1 can be enforced.');
  const spread = new Set(
    preferences.map(({ spread = '' }, index) => nodeLabel(spread) ?? here.ignore(['preferences', index], USE_LABELS)),
  );
  const required = { requiredDuringSchedulingIgnoredDuringExecution: { nodeSelectorTerms: [{ matchExpressions }] } };
  return {
    tolerations: ifAny(tolerations(context)),
    affinity: ifAny({
      nodeAffinity: ifAny(matchExpressions) && required,
      podAffinity: companions && byNode(companions),
      podAntiAffinity: most === 1 ? byNode(own) : undefined,
    }),
    topologySpreadConstraints: ifAny(
      [...spread]
        .filter((label) => label !== undefined)
        .map((topologyKey) => ({
          maxSkew: 1,
          topologyKey,
          whenUnsatisfiable: 'ScheduleAnyway' as const,
          labelSelector: { matchLabels: own },
        })),
    ),
  };
}

/** One with no value is for every value of its key. */
const tolerations = ({ service }: ServiceContext): PodSpec['tolerations'] =>
  service['x-kubernetes']?.tolerations?.map(({ key, operator, value, effect, seconds }) => ({
    key,
    operator: operator ?? (value === undefined ? 'Exists' : 'Equal'),
    value,
    effect,
    tolerationSeconds: seconds,
  }));

const byNode = (matchLabels: Strings) => ({
  requiredDuringSchedulingIgnoredDuringExecution: [{ topologyKey: HOST, labelSelector: { matchLabels } }],
});

function nodeLabel(subject: string): string | undefined {
  const label = NODE_FACTS.get(subject.toLowerCase()) ?? /^node\.labels\.(.+)$/i.exec(subject)?.[1];
  return label && isQualifiedName(label) ? label : undefined;
}

function requirements(context: Context, constraint: string): NodeRequirement[] | undefined {
  const [, subject, comparison, value] = /^\s*(\S+?)\s*([=!])=\s*(\S.*?)\s*$/.exec(constraint) ?? [];
  if (!subject || !value) return context.fail([], 'must compare with == or !=, as in "node.labels.disk == ssd"');
  const isEqual = comparison === '=';
  if (subject.toLowerCase() === 'node.role') {
    if ((value.toLowerCase() === 'worker') === isEqual)
      return CONTROL_PLANE.map((key) => ({ key, operator: 'DoesNotExist' }));
    return context.ignore([], `Most clusters run no applications on their control plane. ${USE_LABELS}`);
  }
  const key = nodeLabel(subject);
  return key ? [requirement(context, key, value, isEqual)] : context.ignore([], USE_LABELS);
}

function platform(context: Context, text = ''): NodeRequirement[] {
  const [os, arch, variant] = text.split('/');
  // Every arm64 node is v8.
  if (variant && variant !== 'v8') context.caution([], 'names a variant, which is ignored on Kubernetes', USE_LABELS);
  return [...(os ? [requirement(context, OS, os)] : []), ...(arch ? [requirement(context, ARCH, arch)] : [])];
}

function requirement({ fail }: Context, key: string, value: string, isEqual = true): NodeRequirement {
  if (!isLabelValue(value)) fail([], `asks for "${value}", which no label of a node can hold`);
  const spelt = key === ARCH ? (ARCHITECTURES.get(value) ?? value) : value;
  return { key, operator: isEqual ? 'In' : 'NotIn', values: [spelt] };
}
