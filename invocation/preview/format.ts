import { structuredPatch } from 'diff';
import { printable } from '../../src/base/text/printable.ts';
import { MASK } from '../../src/base/text/redactor.ts';
import type { Change, Field } from './change.ts';
import { readMarks } from './sensitive.ts';

interface PreviewStyle {
  readonly color: boolean;
  /** Takes out the secrets that this run knows. */
  mask(text: string): string;
}

const SIGNS = { create: '+', update: '~', replace: '-/+', remove: '-' } as const;
const COLORS = { '+': 32, '~': 33, '-/+': 35, '-': 31, ' ': 2 } as const;
const VERBS = ['create', 'update', 'replace', 'remove'] as const;

/** A paragraph for each object, and a summary. */
export function formatPreview(changes: readonly Change[], { color, mask }: PreviewStyle): string {
  const line = (depth: number, sign: keyof typeof COLORS, text: string) =>
    `${'    '.repeat(depth)}${color ? `\x1b[${COLORS[sign]}m${sign} ${text}\x1b[0m` : `${sign} ${text}`}\n`;
  const title = ({ kind, name }: Change) => `${kind} ${name}`;
  const paragraphs = changes
    .toSorted((one, other) => (title(one) < title(other) ? -1 : 1))
    .map((change) => {
      const heading = printable(mask(`${title(change)}${change.effect ? ` (${change.effect})` : ''}`));
      const details = detailsOf(change, mask).flatMap(([sign, text, inside = []]) => [
        line(1, sign, text),
        ...inside.map((each) => line(2, ...each)),
      ]);
      return line(0, SIGNS[change.verb], heading) + details.join('');
    });
  const counts = VERBS.flatMap((verb) => {
    const { length } = changes.filter((change) => change.verb === verb);
    return length > 0 ? `${length} to ${verb}` : [];
  });
  return [...paragraphs, `Plan: ${counts.join(', ')}.\n`].join('\n');
}

type Detail = readonly [sign: Sign, text: string, inside?: readonly Line[]];

const LONGEST_LINE = 200;

/** Fields that may hold a password that was set by hand or by another tool, and so is not marked as sensitive. */
const FREE_TEXT = /(^|\.)(env|environment|command|entrypoint|args|test|labels|annotations|options|data|content)\b/;

/** A line for each field that differs. `mask` takes out the secrets that this run knows. */
function detailsOf({ verb, before, after }: Change, mask: (text: string) => string): Detail[] {
  if (!after) return [];
  const { hidesPath, hidesValue } = readMarks([before?.mark, after.mark]);
  const safe = (text: string) => printable(mask(text));
  const paths = [...new Set([...after.fields.keys(), ...(before?.fields.keys() ?? [])])].sort();
  const differing = paths
    .map((path) => ({ path, live: before?.fields.get(path), wanted: after.fields.get(path) }))
    .filter(({ live, wanted }) => exactly(live) !== exactly(wanted));
  const telling = differing.filter(({ live, wanted }) => {
    const role = (wanted ?? live)?.role;
    return role !== 'bookkeeping' && !(role === 'routine' && verb === 'create');
  });
  if (differing.length === 0 && verb === 'update') return [['~', 'the order of a list']];

  return (telling.length > 0 || verb === 'create' ? telling : differing).map(({ path, live, wanted }): Detail => {
    const name = hidesPath(path) ? `${/^\w*/.exec(path)?.[0]}[${MASK}]` : safe(path);
    const sign = !live ? '+' : wanted ? '~' : '-';
    if (!wanted)
      return [sign, !live || hidesValue(path) || FREE_TEXT.test(path) ? name : `${name}: ${safe(live.text)}`];
    if (hidesValue(path)) return [sign, `${name}: ${MASK}${live ? ' (changed)' : ''}`];
    if (wanted.role === 'file' || live?.role === 'file') {
      const lines = changedLines(live?.text ?? '', wanted.text);
      return [sign, `${name}:`, lines.map(([sign, text]) => [sign, shortened(safe(text.replaceAll('\t', '  ')))])];
    }
    if (!live) return [sign, `${name}: ${safe(wanted.text)}`];
    if (live.text === wanted.text) return [sign, `${name}: ${safe(wanted.text)} (changed)`];
    return [sign, `${name}: ${safe(live.text)} -> ${safe(wanted.text)}`];
  });
}

const exactly = (field: Field | undefined) => field?.exact ?? field?.text;

const shortened = (text: string) => (text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}...` : text);

type Sign = '+' | '-' | '~' | ' ';
type Line = readonly [sign: Sign, text: string];

const MAX_LINES = 20;
const MAX_EDITS = 1000;

/** The lines in which two texts differ, each with one neighbour on either side. */
export function changedLines(before: string, after: string): Line[] {
  const patch = structuredPatch('', '', before, after, '', '', { context: 1, maxEditLength: MAX_EDITS });
  if (!patch) return [[' ', `(more than ${MAX_EDITS} lines differ)`]];
  const lines = patch.hunks.flatMap(({ lines, newStart }): Line[] => [
    ...(newStart > 1 ? [[' ', `(line ${newStart})`] as const] : []),
    ...lines.flatMap((line): Line[] => {
      if (line.startsWith('\\'))
        return before.endsWith('\n') === after.endsWith('\n') || !before ? [] : [[' ', '(no line end)']];
      return [[line.startsWith('+') ? '+' : line.startsWith('-') ? '-' : ' ', line.slice(1)]];
    }),
  ]);
  if (lines.length <= MAX_LINES + 1) return lines;
  return [...lines.slice(0, MAX_LINES), [' ', `(${lines.length - MAX_LINES} more lines)`]];
}
