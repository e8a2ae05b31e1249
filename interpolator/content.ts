import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import type { Bytes } from '../src/gotemplate/bytes.ts';
import { attempt, native } from './paths.ts';

export interface Content {
  readonly mode: number;
  /** Absent when there is nothing to render: the file is binary, or has no `{{`. */
  readonly template?: Bytes;
}

const chunk = Buffer.allocUnsafeSlow(1 << 20);

/** Looks through a file a chunk at a time, so that only templates are ever held in memory. */
export function readContent(path: Bytes): Content {
  return attempt('read', path, () => {
    const file = openSync(native(path), 'r');
    try {
      const { mode, size } = fstatSync(file);
      let hasAction = false;
      // Chunks overlap by a byte, as the two braces may fall either side of an edge.
      for (let position = 0; position < size; position += chunk.length - 1) {
        const bytes = chunk.subarray(0, readSync(file, chunk, 0, chunk.length, position));
        if (bytes.includes(0)) return { mode };
        hasAction ||= bytes.includes('{{');
        if (hasAction && bytes.length === size) return { mode, template: bytes.toString('latin1') };
      }
      return hasAction ? { mode, template: readFileSync(file, 'latin1') } : { mode };
    } finally {
      closeSync(file);
    }
  });
}
