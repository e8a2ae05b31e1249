import { printable } from '../../base/text/printable.ts';

/** The texts of an answer's `Warning` headers, which have the form `299 - "text"`. Other codes come from proxies. */
export function warningsIn(headers: readonly string[] = []): string[] {
  const values = headers.flatMap((header) => [...header.matchAll(/(\d{3}) \S+ "((?:[^"\\]|\\.)*)"/g)]);
  return (
    values
      .filter(([, code]) => code === '299')
      // Node reads a header as Latin-1, and the server writes UTF-8.
      .map(([, , text = '']) => printable(Buffer.from(text.replace(/\\(.)/g, '$1'), 'latin1').toString()))
  );
}
