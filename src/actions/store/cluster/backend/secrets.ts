import { backoffFor, type RetryPolicy, retry } from '../../../../base/retry.ts';
import type { Client, Metadata } from '../../../../clients/kubernetes/client.ts';
import { hasStatus } from '../../../../clients/kubernetes/failure.ts';
import { NOTE_KEY, type Objects, ROLE_LABEL, type StoredObject } from './objects.ts';

interface Secret {
  readonly metadata: Metadata & { readonly creationTimestamp: string };
  readonly data?: { readonly data?: string };
}

/** A Secret holds 1 MiB. */
const CAPACITY = 1000 * 1024;

const toStored = ({ metadata, data }: Secret): StoredObject => ({
  name: metadata.name,
  role: metadata.labels?.[ROLE_LABEL],
  note: metadata.annotations?.[NOTE_KEY] ?? '',
  data: Buffer.from(data?.data ?? '', 'base64'),
  id: metadata.uid,
  version: metadata.resourceVersion,
  created: Date.parse(metadata.creationTimestamp),
});

const tolerating =
  (...statuses: number[]) =>
  (error: unknown) => {
    if (!statuses.some((status) => hasStatus(error, status))) throw error;
    return undefined;
  };

/** A namespace that was just deleted takes nothing new, and can be created again once it has gone. */
const whileNamespaceGoes = (): RetryPolicy => ({
  isTransient: (error) => hasStatus(error, 403) && error.message.includes('being terminated'),
  backoff: backoffFor(120_000),
});

/** The Secrets of one namespace, which the first write creates if it is missing. */
export function kubernetesSecrets(client: Client, namespace: string): Objects {
  const at = (name?: string) => ({ apiVersion: 'v1', resource: 'secrets', namespace, name });
  const get = async (name: string) => {
    const secret = await client.get<Secret>(at(name));
    return secret && toStored(secret);
  };
  return {
    capacity: async () => CAPACITY,
    describe: (name) => `secret ${namespace}/${name}`,
    list: async (role) => (await client.list<Secret>(at(), `${ROLE_LABEL}=${role}`)).map(toStored),
    get,
    async create({ name, role, note, data }) {
      const metadata = { name, labels: { [ROLE_LABEL]: role }, annotations: { [NOTE_KEY]: note } };
      const body = { metadata, type: ROLE_LABEL, data: { data: data.toString('base64') } };
      const post = () => retry(() => client.create<Secret>(at(), body).catch(tolerating(409)), whileNamespaceGoes());
      const secret = await post().catch(async (error: unknown) => {
        if (!hasStatus(error, 404)) throw error;
        const namespaces = { apiVersion: 'v1', resource: 'namespaces' };
        await client.create(namespaces, { metadata: { name: namespace } }).catch(tolerating(409));
        return post();
      });
      return secret ? toStored(secret) : get(name);
    },
    async annotate({ name, version }, note) {
      const metadata = { resourceVersion: version, annotations: { [NOTE_KEY]: note } };
      return (await client.patch(at(name), { metadata }).catch(tolerating(404, 409))) !== undefined;
    },
    async delete({ name, id }) {
      await client.delete(at(name), { preconditions: { uid: id } }).catch(tolerating(409));
    },
  };
}
