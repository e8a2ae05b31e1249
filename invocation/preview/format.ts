import { printable } from '../../src/base/text/printable.ts';
import type { Change } from './change.ts';
import { detailsOf } from './details.ts';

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
