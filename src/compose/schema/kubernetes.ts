import { object } from './object.ts';
import { between, boolean, labels, oneOf, scalar } from './scalars.ts';

// The `x-kubernetes` field, in each place that takes one.

const matching = (what: string, pattern: RegExp) => scalar(what, (value) => (pattern.test(value) ? value : undefined));

const NAME = '[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?';
const objectName = matching('the name of a Kubernetes object', new RegExp(`^${NAME}$`));

export const kubernetesService = object({
  service_type: oneOf('LoadBalancer', 'NodePort', 'ClusterIP'),
  service_annotations: labels,
  service_account: objectName,
  pull_secret: objectName,
  shell: boolean,
  headless: boolean,
});

export const kubernetesPort = object({ node_port: between(1, 65535) });

export const kubernetesVolume = object({
  storage_size: matching('a size such as 10Gi or 500M', /^(?=.*[1-9])\d+(\.\d+)?([KMGTPE]i|[kMGTPE])?$/),
  storage_class: matching('the name of a StorageClass', new RegExp(`^(${NAME})?$`)),
  access_mode: oneOf('ReadWriteOnce', 'ReadWriteMany', 'ReadOnlyMany'),
});

export const kubernetesFile = object({
  key: matching('the key of a ConfigMap or a Secret', /^(?!\.\.|\.$)[\w.-]{1,253}$/),
});
