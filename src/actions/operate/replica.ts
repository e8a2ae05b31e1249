import { StowageError } from '../../base/errors.ts';
import type { ProcessRequest, RemoteProcess } from '../../clients/net/process.ts';

/** What a command is to run in. */
export interface Destination {
  readonly installation: string;
  readonly service: string;
  readonly replica?: string;
  /** The ID that the records have for the installation, if they have one. */
  readonly id?: string;
}

export type StartProcess = (request: ProcessRequest) => Promise<RemoteProcess>;

/** The first of the running replicas, or of those that have the name that was asked for. */
export function chooseReplica<Replica extends { readonly name: string }>(
  running: readonly Replica[],
  { installation, service, replica }: Destination,
): Replica {
  const chosen = running.find(({ name }) => replica === undefined || name === replica);
  if (chosen) return chosen;
  if (running.length === 0) {
    throw new StowageError(`the service ${service} has no running container`, {
      code: 'not-found',
      hint: `See "docker-app status ${installation}" and "docker-app logs ${installation} ${service}".`,
    });
  }
  throw new StowageError(`the service ${service} has no running replica "${replica}"`, {
    code: 'not-found',
    hint: `It has: ${running.map(({ name }) => name).join(', ')}.`,
  });
}

/** `ids` are those that the live services carry. */
export function checkOwner({ installation, id }: Destination, ids: readonly (string | undefined)[]): void {
  if (!id || ids.includes(id) || !ids.some(Boolean)) return;
  throw new StowageError(`"${installation}" was installed by someone else, without these records`, {
    hint: `See "docker-app status ${installation}".`,
  });
}
