import * as v from 'valibot';
import { holderSchema } from '../../../../base/locks/lock.ts';
import type { Kept } from './objects.ts';

const noteSchema = v.object({
  /** Tells one tenure from every other. It is empty once the lock has been found expired. */
  token: v.string(),
  holder: holderSchema,
  /** How long others must see no renewal before they take the lock. */
  expiryMs: v.number(),
  /** By the holder's clock. It never decides that a lock has expired. */
  renewed: v.number(),
});

export type LockNote = v.InferOutput<typeof noteSchema>;

export function lockNoteOf(object: Kept | undefined): LockNote | undefined {
  const note = v.safeParse(v.pipe(v.string(), v.parseJson(), noteSchema), object?.note);
  return object?.role === 'lock' && note.success ? note.output : undefined;
}
