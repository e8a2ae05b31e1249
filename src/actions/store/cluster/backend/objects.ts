/** What an object is for. Only this label is on it, so no application's plan ever counts it as its own. */
export type Role = 'record' | 'part' | 'lock';

export const ROLE_LABEL = 'stowage.io/store';
/** An annotation on Kubernetes, and a label on Swarm. */
export const NOTE_KEY = 'stowage.io/note';

export interface Draft {
  readonly name: string;
  readonly role: Role;
  /** The only thing about an object that can change. */
  readonly note: string;
  /** Never empty. */
  readonly data: Buffer;
}

export interface Kept extends Omit<Draft, 'role'> {
  /** Absent on an object that is someone else's. */
  readonly role?: string;
  /** No later object of the same name has it. */
  readonly id: string;
  /** Changes with every write. */
  readonly version: string;
  /** By the cluster's clock. */
  readonly created: number;
}

/** What Kubernetes Secrets and Swarm configs have in common. Every failure is a StowageError. */
export interface Objects {
  /** The most bytes of data that one object takes. */
  capacity(): Promise<number>;
  /** For messages. */
  describe(name: string): string;
  list(role: Role): Promise<Kept[]>;
  get(name: string): Promise<Kept | undefined>;
  /** Gives the object that has the name afterwards, which is an earlier one if the name was taken. */
  create(draft: Draft): Promise<Kept | undefined>;
  /** Tells whether it did so, which it does only if the object is still as it was read. */
  annotate(object: Kept, note: string): Promise<boolean>;
  /** With an ID, it spares a later object of that name. What is not there is no error. */
  delete(object: { readonly name: string; readonly id?: string }): Promise<void>;
}
