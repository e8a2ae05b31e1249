import { StowageError } from '../../../../base/errors.ts';
import { type Engine, engineMessage, statusOf } from '../../../../clients/docker/engine.ts';
import { NOTE_KEY, type Objects, ROLE_LABEL, type StoredObject } from './objects.ts';

interface Config {
  readonly ID: string;
  readonly Version: { readonly Index: number };
  readonly CreatedAt: string;
  readonly Spec: { readonly Name: string; readonly Labels?: Record<string, string>; readonly Data?: string };
}

/** A config holds less than 500 KiB. */
const CAPACITY = 480 * 1024;
const TIMEOUT_MS = 60_000;

const toStored = ({ ID, Version, CreatedAt, Spec }: Config): StoredObject => ({
  name: Spec.Name,
  role: Spec.Labels?.[ROLE_LABEL],
  note: Spec.Labels?.[NOTE_KEY] ?? '',
  data: Buffer.from(Spec.Data ?? '', 'base64'),
  id: ID,
  version: String(Version.Index),
  created: Date.parse(CreatedAt),
});

/** The config is missing, its name is taken, or it has changed since it was read, which only the message tells. */
const isMiss = (error: unknown) =>
  statusOf(error) === 404 || statusOf(error) === 409 || /update out of sequence/.test(engineMessage(error));

/** The configs of the Swarm that an engine manages. */
export function swarmConfigs({ client, host }: Engine): Objects {
  // dockerode's own methods would copy the data into the URL.
  async function call<Result>(method: string, path: string, query = {}, body?: object): Promise<Result | undefined> {
    const request = {
      method,
      path: `/configs${path}?`,
      options: { _query: query, _body: body },
      statusCodes: { 200: true, 201: true, 204: true },
      abortSignal: AbortSignal.timeout(TIMEOUT_MS),
    };
    return new Promise((resolve, reject) => {
      client.modem.dial(request, (cause, result) => {
        if (!cause) return resolve((result ?? {}) as Result);
        if (isMiss(cause)) return resolve(undefined);
        const isWorker = /not a swarm manager/.test(engineMessage(cause));
        const reason = isWorker ? 'it is not a Swarm manager' : engineMessage(cause);
        const hint = isWorker ? 'Name a manager, or give -o kubernetes or --store local.' : undefined;
        reject(new StowageError(`cannot use the records at ${host}: ${reason}`, { hint, cause }));
      });
    });
  }
  const get = async (name: string) => {
    const config = await call<Config>('GET', `/${name}`);
    // The engine also matches a prefix of a name.
    return config?.Spec.Name === name ? toStored(config) : undefined;
  };
  const labels = (role: string | undefined, note: string) => ({ [ROLE_LABEL]: role, [NOTE_KEY]: note });
  return {
    capacity: async () => CAPACITY,
    describe: (name) => `config ${name}`,
    async list(role) {
      const filters = JSON.stringify({ label: [`${ROLE_LABEL}=${role}`] });
      return ((await call<Config[]>('GET', '', { filters })) ?? []).map(toStored);
    },
    get,
    async create({ name, role, note, data }) {
      await call('POST', '/create', {}, { Name: name, Labels: labels(role, note), Data: data.toString('base64') });
      return get(name);
    },
    async annotate({ id, version, name, role }, note) {
      return (
        (await call('POST', `/${id}/update`, { version }, { Name: name, Labels: labels(role, note) })) !== undefined
      );
    },
    async delete({ name, id }) {
      await call('DELETE', `/${id ?? name}`);
    },
  };
}
