import { StowageError } from '../errors.ts';

/** Reads text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ends. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch (cause) {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const line = lossy.slice(0, lossy.indexOf('\uFFFD')).split('\n').length;
    throw new StowageError(`the text is not valid ${encoding.toUpperCase()}`, {
      place: { file, line },
      hint: 'Save the file as UTF-8.',
      cause,
    });
  }
}

function detectEncoding([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows by the zero half of its first character, which is ASCII in all our formats.
  if (first && second === 0) return 'utf-16le';
  if (first === 0 && second) return 'utf-16be';
  return 'utf-8';
}

/** Text in the encoding, and with the mark and the line ends, of a file that it replaces. */
export function encodeLike(text: string, original: Uint8Array): Buffer {
  const encoding = detectEncoding(original);
  const before = new TextDecoder(encoding, { ignoreBOM: true }).decode(original);
  const after =
    (before.startsWith('\ufeff') ? '\ufeff' : '') + (before.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text);
  if (encoding === 'utf-8') return Buffer.from(after);
  return encoding === 'utf-16le' ? Buffer.from(after, 'utf16le') : Buffer.from(after, 'utf16le').swap16();
}
