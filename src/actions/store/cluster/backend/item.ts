import { randomBytes } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import * as v from 'valibot';
import { sha256 } from '../../../../base/digest.ts';
import { StowageError } from '../../../../base/errors.ts';
import { DamagedRecordError } from '../../../../cnab/claims/errors.ts';
import type { NewObject, Objects, StoredObject } from './objects.ts';

/*
 * An item is compressed, and has one object as its head. A small one lies in the head, so that one listing brings all
 * that most commands need. A large one lies in parts, and its head is not `whole` until they are all there.
 */

const INLINE_BYTES = 16 * 1024;

const addressSchema = v.object({ type: v.string(), group: v.string(), key: v.string() });
const noteSchema = v.object({
  ...addressSchema.entries,
  generation: v.number(),
  parts: v.number(),
  whole: v.boolean(),
});
const noteText = v.pipe(v.string(), v.parseJson(), noteSchema);

export type ItemAddress = v.InferOutput<typeof addressSchema>;
export type Head = v.InferOutput<typeof noteSchema> & { readonly object: StoredObject };

export const stemOf = ({ type, group, key }: ItemAddress): string =>
  `stowage-${type}-${sha256(JSON.stringify([group, key])).slice(0, 16)}`;

export function headOf(object: StoredObject): Head | undefined {
  const note = v.safeParse(noteText, object.note);
  return note.success ? { ...note.output, object } : undefined;
}

const partNames = ({ object, parts }: Head) => Array.from({ length: parts }, (_, at) => `${object.name}-${at}`);

/** Every write takes a new name, since a config's data cannot change. The highest generation counts. */
export async function writeItem(objects: Objects, address: ItemAddress, generation: number, data: Uint8Array) {
  const packed = gzipSync(data);
  const capacity = await objects.capacity();
  const parts = packed.length > INLINE_BYTES ? Math.ceil(packed.length / capacity) : 0;
  const note = { ...address, generation, parts, whole: parts === 0 };
  const name = `${stemOf(address)}-${randomBytes(5).toString('hex')}`;
  const draft = { name, role: 'record', note: JSON.stringify(note), data: parts ? Buffer.from('-') : packed } as const;
  const head: Head = { ...note, object: await create(objects, draft) };
  if (head.whole) return head;
  try {
    for (const [at, name] of partNames(head).entries()) {
      await create(objects, {
        name,
        role: 'part',
        note: '',
        data: packed.subarray(at * capacity, (at + 1) * capacity),
      });
    }
    const whole = await mark(objects, head, true);
    if (whole?.whole) return whole;
    throw vanished(objects, name);
  } catch (error) {
    await deleteItem(objects, head).catch(() => {});
    throw error;
  }
}

/** Gives nothing if the item was deleted or replaced while it was being read. */
export async function readItem(objects: Objects, head: Head): Promise<Buffer | undefined> {
  const pieces = head.parts ? [] : [head.object.data];
  const damaged = (what: string) =>
    new DamagedRecordError(new StowageError(what, { place: { file: objects.describe(head.object.name) } }));
  for (const name of partNames(head)) {
    const part = await objects.get(name);
    if (!part && !(await reread(objects, head))?.whole) return undefined;
    if (!part) throw damaged(`its part ${name} is missing`);
    pieces.push(part.data);
  }
  try {
    return gunzipSync(Buffer.concat(pieces));
  } catch {
    throw damaged('its data was changed');
  }
}

/** The head goes last, so that what an interruption leaves can be found. */
export async function deleteItem(objects: Objects, head: Head): Promise<void> {
  if (head.parts > 0 && head.whole) await mark(objects, head, false);
  for (const name of partNames(head)) await objects.delete({ name });
  await objects.delete(head.object);
}

async function mark(objects: Objects, head: Head, whole: boolean): Promise<Head | undefined> {
  const { object, ...note } = head;
  await objects.annotate((await objects.get(object.name)) ?? object, JSON.stringify({ ...note, whole }));
  return reread(objects, head);
}

async function reread(objects: Objects, { object }: Head): Promise<Head | undefined> {
  const now = await objects.get(object.name);
  return now && headOf(now);
}

async function create(objects: Objects, draft: NewObject): Promise<StoredObject> {
  const object = await objects.create(draft);
  if (object?.role === draft.role && object.data.equals(draft.data)) return object;
  throw vanished(objects, draft.name);
}

const vanished = (objects: Objects, name: string) =>
  new StowageError(`${objects.describe(name)} was changed while it was being written`, { hint: 'Try again.' });
