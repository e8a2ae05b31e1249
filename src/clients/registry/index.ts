import { parseReference, type Reference } from '../../compose/images/reference.ts';
import type { RegistryOptions } from './options.ts';
import { Repository } from './repository.ts';
import { Session } from './session.ts';

export type { RegistryOptions, Repository };

export interface Registries {
  /** The reference's tag and digest play no part. Nothing is sent until the repository is used. */
  repository(reference: Reference | string): Repository;
}

/** Repositories of one registry share its connections and tokens. Idle connections do not keep the process alive. */
export function openRegistries(options: RegistryOptions): Registries {
  const sessions = new Map<string, Session>();
  return {
    repository(reference) {
      const { registry, repository } = typeof reference === 'string' ? parseReference(reference) : reference;
      const session = sessions.get(registry) ?? new Session(registry, options);
      sessions.set(registry, session);
      return new Repository(session, { registry, repository });
    },
  };
}
