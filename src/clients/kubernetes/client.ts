import { StowageError, type Warn } from '../../base/errors.ts';
import { type Address, describeAddress, pathOf } from './address.ts';
import type { Cluster } from './cluster.ts';
import { ApiError, hasStatus, unreachable } from './failure.ts';
import { sharingReads } from './shared-reads.ts';
import { type ApiRequest, openTransport, type Timing } from './transport.ts';

export interface Metadata {
  readonly name: string;
  readonly uid: string;
  readonly resourceVersion: string;
  readonly labels?: Readonly<Record<string, string>>;
  readonly annotations?: Readonly<Record<string, string>>;
  readonly deletionTimestamp?: string;
  readonly managedFields?: readonly { readonly manager?: string; readonly operation?: string }[];
  readonly finalizers?: readonly string[];
  readonly ownerReferences?: readonly { readonly controller?: boolean }[];
}

interface Stored {
  readonly metadata: Metadata;
}

export interface WriteOptions {
  /** The server checks the call and answers as usual, but keeps nothing. */
  readonly dryRun?: boolean;
  /** Who is noted as having set the fields, if not `FIELD_MANAGER`. */
  readonly manager?: string;
}

interface DeleteOptions extends WriteOptions {
  readonly preconditions?: Partial<Pick<Metadata, 'uid' | 'resourceVersion'>>;
  readonly gracePeriodSeconds?: number;
  readonly propagationPolicy?: 'Foreground' | 'Background';
}

export type Client = ReturnType<typeof openClient>;

export const FIELD_MANAGER = 'stowage';
const PAGE_SIZE = '500';

/**
 * Every failure is a StowageError, and an ApiError if the server refused. `warn` hears each of the server's warnings
 * once. Opening makes no call.
 */
export function openClient(cluster: Cluster, timing?: Timing, warn?: Warn) {
  const url = URL.canParse(cluster.server) ? new URL(cluster.server) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new StowageError('the address of the Kubernetes API must be an https or http URL');
  }
  const server = url.origin;
  const send = sharingReads(openTransport(cluster, timing));
  const reach = (request: ApiRequest) =>
    send(request).catch((cause: unknown) => {
      throw cause instanceof StowageError ? cause : unreachable(server, cause, cluster.proxy);
    });

  const heard = new Set<string>();
  function passOn(warnings: readonly string[], address: Address): void {
    for (const text of warnings) {
      const message = `the cluster warns of ${describeAddress(address)}: ${text}`;
      if (!heard.has(message)) warn?.({ message });
      heard.add(message);
    }
  }

  async function call<Result>(verb: string, address: Address, request: Omit<ApiRequest, 'path'>): Promise<Result> {
    // An object is created in its collection, and a warning still names it.
    const target = request.method === 'POST' ? { ...address, name: undefined } : address;
    const answer = await reach({ ...request, path: pathOf(target) });
    passOn(answer.warnings ?? [], address);
    try {
      if (answer.status < 300) return JSON.parse(answer.body);
    } catch {
      // Not JSON, so not an API server. The error below says so.
    }
    throw new ApiError(server, verb, target, answer);
  }
  const writing = ({ dryRun, manager = FIELD_MANAGER }: WriteOptions) => ({
    fieldManager: manager,
    dryRun: dryRun ? 'All' : undefined,
  });

  return {
    get: <Result = Stored>(address: Address) => call<Result>('get', address, { method: 'GET' }).catch(ifMissing),

    async list<Item = Stored>(address: Address, labelSelector?: string, fieldSelector?: string): Promise<Item[]> {
      const items: Item[] = [];
      let next: string | undefined;
      do {
        const query = { labelSelector, fieldSelector, limit: PAGE_SIZE, continue: next };
        const page = await call<Page<Item>>('list', address, { method: 'GET', query });
        items.push(...(page.items ?? []));
        next = page.metadata?.continue;
      } while (next);
      return items;
    },

    /** All of a collection, or nothing if it has more than `limit` items. */
    async listIfFew<Item = Stored>(address: Address, limit: number): Promise<readonly Item[] | undefined> {
      const page = await call<Page<Item>>('list', address, { method: 'GET', query: { limit: String(limit) } });
      return page.metadata?.continue ? undefined : (page.items ?? []);
    },

    /** The output of a pod's container. */
    async logs(pod: Address, query: ApiRequest['query']): Promise<string> {
      const answer = await reach({ method: 'GET', path: `${pathOf(pod)}/log`, query });
      if (answer.status >= 300) throw new ApiError(server, 'get', { ...pod, resource: 'pods/log' }, answer);
      return answer.body;
    },

    /** Fails with 409 if the name is taken. */
    create: <Result = Stored>(address: Address, body: object, options: WriteOptions = {}) =>
      call<Result>('create', address, { method: 'POST', body, query: writing(options) }),

    /** Has the server check an object that will never be created, so its warnings are of no interest. */
    async tryCreate(collection: Address, body: object): Promise<void> {
      const answer = await reach({ method: 'POST', path: pathOf(collection), body, query: writing({ dryRun: true }) });
      if (answer.status >= 300) throw new ApiError(server, 'create', collection, answer);
    },

    /** Fails with 409 if the body has a `resourceVersion` that is not the object's. */
    update: <Result = Stored>(address: Address, body: object, options: WriteOptions = {}) =>
      call<Result>('update', address, { method: 'PUT', body, query: writing(options) }),

    /** A JSON merge patch, or a JSON patch if it is a list. A `resourceVersion` that it sets is a precondition. */
    patch: <Result = Stored>(address: Address, body: object, options: WriteOptions = {}) =>
      call<Result>('patch', address, {
        method: 'PATCH',
        type: Array.isArray(body) ? 'application/json-patch+json' : 'application/merge-patch+json',
        body,
        query: writing(options),
      }),

    /** Server-side apply, which takes the body's fields from whoever has set them. */
    apply: <Result = Stored>(address: Address, body: object, options: WriteOptions = {}) => {
      const query = { ...writing(options), force: 'true' };
      return call<Result>('apply', address, { method: 'PATCH', type: 'application/apply-patch+yaml', body, query });
    },

    /** Succeeds if there is no such object, and fails with 409 if a precondition does not hold. */
    async delete(address: Address, { dryRun, ...options }: DeleteOptions = {}): Promise<void> {
      const body = { ...options, dryRun: dryRun ? ['All'] : undefined };
      await call('delete', address, { method: 'DELETE', body }).catch(ifMissing);
    },
  };
}

interface Page<Item> {
  readonly items?: readonly Item[] | null;
  readonly metadata?: { readonly continue?: string };
}

function ifMissing(error: unknown): undefined {
  if (hasStatus(error, 404) && error.said) return undefined;
  throw error;
}
