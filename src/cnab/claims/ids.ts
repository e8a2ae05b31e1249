import { randomInt } from 'node:crypto';
import { decodeTime, incrementBase32, isValid, TIME_LEN, ulid } from 'ulid';

export const isId = (text: string): boolean => /^[0-9A-HJKMNP-TV-Z]{26}$/.test(text);

// The library's own source of randomness is Web Crypto, which takes milliseconds to load.
const random = () => randomInt(256) / 256;

let latest = '';

/** A ULID that sorts after `previous` even if the clock went back, because records are ordered by ID alone. */
export function nextId(previous?: string): string {
  const earliest = previous && isValid(previous) ? decodeTime(previous) + 1 : 0;
  const id = ulid(Math.max(Date.now(), earliest), random);
  // IDs of one millisecond count up, so that they keep their order without `previous` too.
  const time = id.slice(0, TIME_LEN);
  latest = latest.startsWith(time) ? time + incrementBase32(latest.slice(TIME_LEN)) : id;
  return latest;
}
