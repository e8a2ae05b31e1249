import type { Engine } from '../../src/clients/docker/engine.ts';
import type { RegistryAuth } from '../../src/compose/images/registry-auth.ts';
import { STACK_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import type { FileKind, NetworkSpec, PortConfig, ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';

export type Kind = 'service' | 'network' | FileKind;

export interface Stored<Spec> {
  readonly ID: string;
  readonly Version: { readonly Index: number };
  readonly CreatedAt: string;
  readonly Spec: Spec;
}

export interface LiveService extends Stored<ServiceSpec> {
  readonly PreviousSpec?: ServiceSpec;
  readonly UpdateStatus?: { readonly State?: string };
  readonly Endpoint?: { readonly Ports?: readonly PortConfig[] };
  readonly ServiceStatus?: Readonly<Record<'RunningTasks' | 'DesiredTasks' | 'CompletedTasks', number>>;
}

export interface LiveNetwork extends NetworkSpec {
  readonly Id: string;
}

export interface Task {
  readonly ServiceID: string;
  readonly NodeID?: string;
  readonly DesiredState: string;
  readonly Status: { readonly State: string };
  readonly Spec: ServiceSpec['TaskTemplate'];
}

export interface Request {
  readonly query?: Readonly<Record<string, string | number | boolean>>;
  readonly body?: object;
  /** A tar archive, in place of a body. */
  readonly archive?: Buffer;
  /** Gives the response itself, unread. */
  readonly isStream?: boolean;
  readonly login?: RegistryAuth;
  readonly signal?: AbortSignal;
}

export type Api = <Answer = unknown>(
  method: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'DELETE',
  path: string,
  request?: Request,
) => Promise<Answer>;

/** Calls go to dockerode's transport: its own methods copy a body, secrets and all, into the URL, which engines log. */
export function apiOf({ client }: Engine): Api {
  return <Answer>(
    method: string,
    path: string,
    { query = {}, body = {}, archive, isStream, login, signal }: Request = {},
  ) =>
    new Promise<Answer>((resolve, reject) => {
      const call = {
        method,
        path: `${path}?`,
        options: { _query: query, _body: body },
        file: archive,
        isStream,
        authconfig: login,
        abortSignal: signal,
        statusCodes: { 200: true, 201: true, 204: true },
      };
      client.modem.dial(call, (error, answer) => (error ? reject(error) : resolve(answer as Answer)));
    });
}

export const pathOf = (kind: Kind | 'volume', nameOrId: string) => `/${kind}s/${encodeURIComponent(nameOrId)}`;

export const stackServices = <Service = LiveService>({ api, stack }: { readonly api: Api; readonly stack: string }) =>
  api<Service[]>('GET', '/services', { query: withLabel(STACK_LABEL, stack) });

export const withLabel = (key: string, value: string) => ({ filters: JSON.stringify({ label: [`${key}=${value}`] }) });
