import { type Codec, type FreeForm, shortFor } from './codec.ts';
import { list, oneOrMore } from './collections.ts';
import { kubernetesData } from './kubernetes-data.ts';
import { object } from './object.ts';
import { between, boolean, labels, nonEmptyText, oneOf, path, scalar, text } from './scalars.ts';

// The `x-kubernetes` field, in each place that takes one.

const matching = (what: string, pattern: RegExp) => scalar(what, (value) => (pattern.test(value) ? value : undefined));

const NAME = '[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?';
export const objectName = matching('the name of a Kubernetes object', new RegExp(`^${NAME}$`));

const nameOrNone = (what: string) => matching(`the name of ${what}`, new RegExp(`^(${NAME})?$`));
export const from = (least: number) => between(least, 2 ** 31 - 1);

const ingress = object({
  hosts: oneOrMore(nonEmptyText),
  paths: oneOrMore(matching('a path that starts with "/"', /^\//)),
  port: between(1, 65535),
  class: nameOrNone('an IngressClass'),
  tls: boolean,
  tls_secret: nameOrNone('a Secret'),
  annotations: labels,
});

export const utilization = scalar('a percentage such as 70', (value) =>
  /^[1-9]\d{0,8}%?$/.test(value) ? Number.parseInt(value, 10) : undefined,
);

const autoscaling = object({ min_replicas: from(1), max_replicas: from(1), cpu: utilization, memory: utilization }, [
  'max_replicas',
]);

const schedule = object(
  { cron: nonEmptyText, time_zone: nonEmptyText, concurrency: oneOf('Forbid', 'Allow', 'Replace'), retries: from(0) },
  ['cron'],
);

const share = scalar('a number of pods, or a percentage such as 50%', (value) =>
  /^\d{1,9}$/.test(value) ? Number(value) : /^(100|\d\d?)%$/.test(value) ? value : undefined,
);

const toleration = object({
  key: text,
  operator: oneOf('Equal', 'Exists'),
  value: text,
  effect: oneOf('NoSchedule', 'PreferNoSchedule', 'NoExecute'),
  seconds: from(0),
});

const patchList = list(kubernetesData);

/** They are applied in turn, so that of an override file comes on top of the one that it inherits. */
const patches: typeof patchList = {
  ...patchList,
  read: (node, at) =>
    patchList.read(node.kind === 'list' ? node : { kind: 'list', items: [node], place: node.place }, at),
};

/** The path of a file, or the object itself. */
const manifest: Codec<FreeForm> = {
  ...kubernetesData,
  read: (node, at) => (node.kind === 'scalar' ? path : kubernetesData).read(node, at),
};

export const kubernetesProject = object({ manifests: oneOrMore(manifest) });

export const kubernetesService = object({
  service_type: oneOf('LoadBalancer', 'NodePort', 'ClusterIP'),
  service_annotations: labels,
  external_traffic_policy: oneOf('Cluster', 'Local'),
  service_account: objectName,
  pull_secret: objectName,
  shell: boolean,
  headless: boolean,
  ingress: shortFor('hosts', ingress),
  autoscaling,
  schedule: shortFor('cron', schedule),
  stateful: boolean,
  disruption_budget: object({ min_available: share, max_unavailable: share }),
  tolerations: list(shortFor('key', toleration)),
  patch: patches,
});

export const kubernetesPort = object({ node_port: between(1, 65535) });

export const storageSize = matching('a size such as 10Gi or 500M', /^(?=.*[1-9])\d+(\.\d+)?([KMGTPE]i|[kMGTPE])?$/);

export const kubernetesVolume = object({
  storage_size: storageSize,
  storage_class: nameOrNone('a StorageClass'),
  access_mode: oneOf('ReadWriteOnce', 'ReadWriteMany', 'ReadOnlyMany'),
});

export const kubernetesFile = object({
  key: matching('the key of a ConfigMap or a Secret', /^(?!\.\.|\.$)[\w.-]{1,253}$/),
});
