import { StowageError } from '../../base/errors.ts';
import type { SourceText } from '../../base/yaml/tree.ts';
import type { Documents } from './documents.ts';

const SEPARATOR = '---\n';
const START = /^---(?=\s|$)/;
const END = /^\.\.\.(?=\s|$)/;
const NO_CONTENT = /^(?:%|(?:---|\.\.\.)?\s*$|(?:(?:---|\.\.\.)\s)?\s*#)/;
const LAYOUT = 'A single-file package is metadata, the Compose file and parameters, with a "---" line between them.';

/**
 * Cuts a single-file package at its document markers. In YAML a marker at the start of a line is never content, so
 * this needs no parser, and works on a Compose file that is still a template. Only the two bare separators are left
 * out: a marker with a comment, and an empty document, stay with the text that follows.
 */
export function splitDocuments({ file, text }: SourceText): Documents {
  let part = { file, text: '', firstLine: 1 };
  const parts = [part];
  let state: 'empty' | 'open' | 'ended' = 'empty';
  for (const [index, line] of text.split(/(?<=\n)/).entries()) {
    const hasContent = !NO_CONTENT.test(line);
    const starts = START.test(line) ? state !== 'empty' : state === 'ended' && hasContent;
    if (starts && parts.length < 3) {
      const bare = line === SEPARATOR;
      part = { file, text: '', firstLine: index + (bare ? 2 : 1) };
      parts.push(part);
      state = 'empty';
      if (bare) continue;
    } else if (starts && hasContent) {
      throw new StowageError('expected 3 documents, but a fourth starts here', {
        place: { file, line: index + 1 },
        hint: LAYOUT,
      });
    }
    part.text += line;
    if (hasContent) state = 'open';
    else if (state === 'open' && (START.test(line) || END.test(line))) state = 'ended';
  }
  const [metadata, compose, parameters] = parts;
  if (metadata && compose && parameters) return { metadata, compose, parameters };
  const found = parts.length - Number(state === 'empty');
  throw new StowageError(`expected 3 documents, found ${found}`, { place: { file }, hint: LAYOUT });
}

/** Whether no marker follows any content. */
export function hasOneDocument(text: string): boolean {
  const lines = text.split('\n');
  const isContent = (line: string) => !NO_CONTENT.test(line);
  const body = lines.slice(lines.findIndex(isContent) + 1, lines.findLastIndex(isContent));
  return !body.some((line) => START.test(line));
}

/** The inverse of `splitDocuments`. */
export function joinDocuments({ metadata, compose, parameters }: Documents<string>): string {
  return endLine(metadata) + separated(endLine(compose)) + separated(parameters);
}

const endLine = (text: string) => (text.endsWith('\n') ? text : `${text}\n`);
const separated = (text: string) => (START.test(text) && !text.startsWith(SEPARATOR) ? text : SEPARATOR + text);
