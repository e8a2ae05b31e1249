import { structuredPatch } from 'diff';
import { printable } from '../../src/base/text/printable.ts';
import { MASK } from '../../src/base/text/redactor.ts';
import type { FieldChange, PlannedChange } from '../../src/package/installer/reports.ts';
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

const title = ({ kind, name }: Change) => `${kind} ${name}`;
const sorted = (changes: readonly Change[]) => changes.toSorted((one, other) => (title(one) < title(other) ? -1 : 1));

/** A paragraph for each object, and a summary. */
export function formatPreview(changes: readonly Change[], { color, mask }: PreviewStyle): string {
  const line = (depth: number, sign: keyof typeof COLORS, text: string) =>
    `${'    '.repeat(depth)}${color ? `\x1b[${COLORS[sign]}m${sign} ${text}\x1b[0m` : `${sign} ${text}`}\n`;
  const paragraphs = sorted(changes).map((change) => {
    const heading = printable(mask(`${title(change)}${change.effect ? ` (${change.effect})` : ''}`));
    const details = detailsOf(change, mask).flatMap(({ sign, text, lines = [] }) => [
      line(1, sign, text),
      ...lines.map((each) => line(2, ...each)),
    ]);
    return line(0, SIGNS[change.verb], heading) + details.join('');
  });
  const counts = VERBS.flatMap((verb) => {
    const { length } = changes.filter((change) => change.verb === verb);
    return length > 0 ? `${length} to ${verb}` : [];
  });
  return [...paragraphs, `Plan: ${counts.join(', ')}.\n`].join('\n');
}

/** The same for a program. It holds nothing that the text does not. */
export function listChanges(changes: readonly Change[], mask: PreviewStyle['mask']): PlannedChange[] {
  return sorted(changes).map((change) => ({
    verb: change.verb,
    kind: change.kind,
    name: mask(change.name),
    effect: change.effect && mask(change.effect),
    fields: detailsOf(change, mask).flatMap(({ field }) => field ?? []),
  }));
}

/** One line of a preview, the changed lines of a file to go under it, and the same as data. */
interface Detail {
  readonly sign: Sign;
  readonly text: string;
  readonly lines?: readonly Line[];
  readonly field?: FieldChange;
}

const LONGEST_LINE = 200;
const FIELD_VERBS = { '+': 'add', '~': 'change', '-': 'remove' } as const;

/** Fields that may hold a password that was set by hand or by another tool, and so is not marked as sensitive. */
const FREE_TEXT = /(^|\.)(env|environment|command|entrypoint|args|test|labels|annotations|options|data|content)\b/;

/** A line for each field that differs. `mask` takes out the secrets that this run knows. */
function detailsOf({ verb, before, after, effect }: Change, mask: (text: string) => string): Detail[] {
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
  if (differing.length === 0 && verb === 'update' && effect !== 'runs again')
    return [{ sign: '~', text: 'the order of a list' }];

  return (telling.length > 0 || verb === 'create' ? telling : differing).map(({ path, live, wanted }): Detail => {
    const name = hidesPath(path) ? `${/^\w*/.exec(path)?.[0]}[${MASK}]` : safe(path);
    const sign = !live ? '+' : wanted ? '~' : '-';
    const detail = (text: string, values?: Pick<FieldChange, 'before' | 'after'>): Detail => ({
      sign,
      text,
      field: { verb: FIELD_VERBS[sign], path: name, ...values },
    });
    const shown = (field: Field) => (hidesValue(path) ? MASK : safe(field.text));
    const before = live && shown(live);
    if (!wanted)
      return hidesValue(path) || FREE_TEXT.test(path) ? detail(name) : detail(`${name}: ${before}`, { before });
    if (!hidesValue(path) && (wanted.role === 'file' || live?.role === 'file')) {
      const lines = changedLines(live?.text ?? '', wanted.text);
      return {
        ...detail(`${name}:`),
        lines: lines.map(([sign, text]) => [sign, shortened(safe(text.replaceAll('\t', '  ')))]),
      };
    }
    const after = shown(wanted);
    if (!live) return detail(`${name}: ${after}`, { after });
    const looksAlike = hidesValue(path) || live.text === wanted.text;
    return detail(looksAlike ? `${name}: ${after} (changed)` : `${name}: ${before} -> ${after}`, { before, after });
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
