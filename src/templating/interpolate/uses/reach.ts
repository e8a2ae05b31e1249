/** Which part of the configuration an expression stands for. `peers` is `.Services` or one of them. */
export type Reach = 'root' | 'parameters' | 'peers' | 'peerParameters' | 'other';

/** A place where a template reads a parameter. */
export interface Read {
  /** Absent where it may read any, as a loop over all of them does. */
  readonly name?: string;
  /** Whether the parameter is the service's own, and not that of one in `.Services`. */
  readonly isOwn: boolean;
  readonly line: number;
  readonly column: number;
}

export type Note = (read: Pick<Read, 'name' | 'isOwn'>) => void;

/** What a field of a value stands for. If that is a parameter, it is noted. */
export function fieldOf(owner: Reach, name: string, note: Note): Reach {
  if (owner === 'parameters' || owner === 'peerParameters') {
    note({ name, isOwn: owner === 'parameters' });
    return 'other';
  }
  if (name.toLowerCase() === 'parameters') return owner === 'root' ? 'parameters' : 'peerParameters';
  return name.toLowerCase() === 'services' ? 'peers' : 'other';
}

/** Notes a value that is read whole. */
export function readWhole(value: Reach, note: Note): void {
  if (value !== 'other') note({ isOwn: value === 'root' || value === 'parameters' });
}
