import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import type { Bytes } from '../gotemplate/bytes.ts';
import { attempt, native, pathError } from './paths.ts';

interface Content {
  readonly mode: number;
  /** Absent when there is nothing to render: the file is binary, or has no `{{`. */
  readonly template?: Bytes;
  /** Whether it has `{{` in UTF-16, which no engine reads. */
  readonly isWideTemplate?: boolean;
}

const MAX_TEMPLATE_MIB = 256;
const chunk = Buffer.allocUnsafeSlow(1 << 20);

/** Looks through a file a chunk at a time, so that only templates are ever held in memory. */
export function readContent(path: Bytes, howToSkip: string): Content {
  return attempt('read', path, () => {
    const file = openSync(native(path), 'r');
    try {
      const { mode, size } = fstatSync(file);
      let hasAction = false;
      // Chunks overlap by a byte, as the two braces may fall either side of an edge.
      for (let position = 0; position < size; position += chunk.length - 1) {
        const bytes = chunk.subarray(0, readSync(file, chunk, 0, chunk.length, position));
        if (bytes.includes(0)) return { mode, isWideTemplate: position === 0 && hasWideAction(bytes) };
        hasAction ||= bytes.includes('{{');
        if (hasAction && bytes.length === size) return { mode, template: bytes.toString('latin1') };
      }
      if (!hasAction) return { mode };
      if (size > MAX_TEMPLATE_MIB * 2 ** 20) {
        const hint = `To copy it unchanged, ${howToSkip}.`;
        throw pathError(path, `the file has "{{" but is too large to render: over ${MAX_TEMPLATE_MIB} MiB`, hint);
      }
      return { mode, template: readFileSync(file, 'latin1') };
    } finally {
      closeSync(file);
    }
  });
}

function hasWideAction(bytes: Buffer): boolean {
  return ['fffe', 'feff'].includes(bytes.toString('hex', 0, 2)) && bytes.includes('{\0{');
}
