/** What an object is for. Only this label is on it, so no application's plan ever counts it as its own. */
export type Role = 'record' | 'part' | 'lock';

export const ROLE_LABEL = 'stowage.io/store';
/** An annotation on Kubernetes, and a label on Swarm. */
export const NOTE_KEY = 'stowage.io/note';

export interface NewObject {
  readonly name: string;
  readonly role: Role;
  /** The only thing about an object that can change. */
  readonly note: string;
  /** Never empty. */
  readonly data: Buffer;
}

export interface StoredObject extends Omit<NewObject, 'role'> {
  /** Absent on an object that is someone else's. */
  readonly role?: string;
  /** Unique, even among objects that have had the same name. */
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
  list(role: Role): Promise<StoredObject[]>;
  get(name: string): Promise<StoredObject | undefined>;
  /** Gives the object that has the name afterwards, which is an earlier one if the name was taken. */
  create(draft: NewObject): Promise<StoredObject | undefined>;
  /** Replaces the note, unless the object has changed since it was read. Tells whether it did. */
  annotate(object: StoredObject, note: string): Promise<boolean>;
  /** With an ID, it spares a later object of that name. What is not there is no error. */
  delete(object: { readonly name: string; readonly id?: string }): Promise<void>;
}
