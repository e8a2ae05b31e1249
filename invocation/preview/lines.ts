import { structuredPatch } from 'diff';

export type Sign = '+' | '-' | '~' | ' ';
export type Line = readonly [sign: Sign, text: string];

const MOST_LINES = 20;
const MOST_EDITS = 1000;

/** The lines in which two texts differ, each with one neighbour on either side. */
export function changedLines(before: string, after: string): Line[] {
  const patch = structuredPatch('', '', before, after, '', '', { context: 1, maxEditLength: MOST_EDITS });
  if (!patch) return [[' ', `(more than ${MOST_EDITS} lines differ)`]];
  const lines = patch.hunks.flatMap(({ lines, newStart }): Line[] => [
    ...(newStart > 1 ? [[' ', `(line ${newStart})`] as const] : []),
    ...lines.flatMap((line): Line[] => {
      if (line.startsWith('\\'))
        return before.endsWith('\n') === after.endsWith('\n') || !before ? [] : [[' ', '(no line end)']];
      return [[line.startsWith('+') ? '+' : line.startsWith('-') ? '-' : ' ', line.slice(1)]];
    }),
  ]);
  if (lines.length <= MOST_LINES + 1) return lines;
  return [...lines.slice(0, MOST_LINES), [' ', `(${lines.length - MOST_LINES} more lines)`]];
}
