import { decodeTime, isValid, ulid } from 'ulid';

/** A ULID that sorts after `previous` even if the clock went back, because records are ordered by ID alone. */
export function nextId(previous?: string): string {
  const earliest = previous && isValid(previous) ? decodeTime(previous) + 1 : 0;
  return ulid(Math.max(Date.now(), earliest));
}
