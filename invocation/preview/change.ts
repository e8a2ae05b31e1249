import type { Fields } from './fields.ts';

/** An object as it is, or as it will be. */
export interface Side {
  readonly fields: Fields;
  /** What `sensitiveMark` said of it when it was made. */
  readonly mark?: string;
}

/** What happens to one object, in the form in which it is shown. */
export interface Change {
  readonly verb: 'create' | 'update' | 'replace' | 'remove';
  readonly kind: string;
  readonly name: string;
  readonly before?: Side;
  readonly after?: Side;
  /** What it means for what is running, such as "restarts its tasks". */
  readonly effect?: string;
}
