import { existsSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { openClient } from '../../../src/clients/kubernetes/client.ts';
import { openTransport } from '../../../src/clients/kubernetes/transport.ts';
import { available } from '../../support/available.ts';
import { uniqueName } from './engine.ts';
import { eventually } from './network.ts';

/** Where node ports and host ports answer. */
export const NODE_IP = '172.17.0.1';

/** For `describe.skipIf(!inKubernetes())`. Tests never use a cluster outside the rig. */
export const inKubernetes = () =>
  available("the rig's Kubernetes", Boolean(process.env.RIG_REGISTRY) && existsSync(process.env.KUBECONFIG ?? ''));

/** The rig's API server with its administrator, as a `Cluster`. */
export function rigCluster() {
  const { clusters, users } = parse(readFileSync(process.env.KUBECONFIG, 'utf8'));
  const { server, 'certificate-authority-data': authority } = clusters[0].cluster;
  return { server, authority: Buffer.from(authority, 'base64'), token: users[0].user.token };
}

export const rigClient = () => openClient(rigCluster());

let send: ReturnType<typeof openTransport>;

/**
 * One call as the administrator. Gives the answer, parsed if it is JSON, and throws unless it is a success.
 * A PATCH is a strategic merge, as with `kubectl patch`, unless `type` says otherwise.
 */
export async function kube(method, path, body, type) {
  send ??= openTransport(rigCluster());
  type ??= method === 'PATCH' ? 'application/strategic-merge-patch+json' : undefined;
  const { status, body: text } = await send({ method, path, body, type });
  if (status >= 300) throw Object.assign(new Error(`${method} ${path} answered ${status}: ${text}`), { status });
  return text.startsWith('{"kind"') || text.startsWith('{"apiVersion"') ? JSON.parse(text) : text;
}

const GROUPS = {
  deployments: 'apps',
  daemonsets: 'apps',
  replicasets: 'apps',
  jobs: 'batch',
  horizontalpodautoscalers: 'autoscaling',
  roles: 'rbac.authorization.k8s.io',
  rolebindings: 'rbac.authorization.k8s.io',
};

/**
 * A namespace with a unique name, which is deleted when the test ends. It does not exist until `create()`.
 * Resources are plurals: `await namespace.get('deployments', 'web')`.
 */
export function disposableNamespace(prefix = 'test') {
  const name = uniqueName(prefix);
  onTestFinished(() => kube('DELETE', `/api/v1/namespaces/${name}`).catch(ifMissing));
  const path = (resource, ...rest) =>
    [GROUPS[resource] ? `/apis/${GROUPS[resource]}/v1` : '/api/v1', 'namespaces', name, resource, ...rest].join('/');
  const list = async (resource) => (await kube('GET', path(resource))).items;
  const get = (resource, object) => kube('GET', path(resource, object)).catch(ifMissing);
  const add = (resource, object) => kube('POST', path(resource), object);
  return {
    name,
    path,
    list,
    get,
    add,
    create: (labels) => kube('POST', '/api/v1/namespaces', { metadata: { name, labels } }),
    kubectl: async (...args) => (await execa('kubectl', ['--namespace', name, ...args])).stdout,
    names: async (resource) => (await list(resource)).map(({ metadata }) => metadata.name),
    patch: (resource, object, patch) => kube('PATCH', path(resource, object), patch),
    logs: (pod) => kube('GET', path('pods', pod, 'log')),

    /** A `Cluster` for a service account that has these rules in this namespace, and no other rights. */
    async userWith(rules) {
      const metadata = { name: uniqueName('user') };
      await add('serviceaccounts', { metadata });
      await add('roles', { metadata, rules });
      const subjects = [{ kind: 'ServiceAccount', name: metadata.name, namespace: name }];
      await add('rolebindings', { metadata, subjects, roleRef: { kind: 'Role', name: metadata.name } });
      await roleInForce(`system:serviceaccount:${name}:${metadata.name}`, name, rules);
      const { status } = await eventually(() =>
        kube('POST', path('serviceaccounts', metadata.name, 'token'), { spec: {} }),
      );
      return { ...rigCluster(), token: status.token };
    },
  };
}

/** The API server learns of roles and bindings a moment after it has stored them. */
async function roleInForce(user, namespace, [rule]) {
  const [group, resource, verb] = [rule.apiGroups[0], rule.resources[0], rule.verbs[0]];
  const spec = { user, resourceAttributes: { namespace, group, resource, verb, name: rule.resourceNames?.[0] } };
  const reviews = '/apis/authorization.k8s.io/v1/subjectaccessreviews';
  await eventually(async () => (await kube('POST', reviews, { spec })).status.allowed);
}

/** The text of a kubeconfig for a `Cluster` that has a token. */
export const kubeconfigOf = ({ server, authority, token }) =>
  stringify({
    'current-context': 'test',
    clusters: [{ name: 'test', cluster: { server, 'certificate-authority-data': authority.toString('base64') } }],
    users: [{ name: 'test', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
  });

function ifMissing(error) {
  if (error.status !== 404) throw error;
}
