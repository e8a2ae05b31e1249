import { printable } from '../../src/base/text/printable.ts';
import { MASK } from '../../src/base/text/redactor.ts';
import type { Change } from './change.ts';
import type { Field } from './fields.ts';
import { changedLines, type Line, type Sign } from './lines.ts';
import { readMarks } from './sensitive.ts';

type Detail = readonly [sign: Sign, text: string, inside?: readonly Line[]];

const LONGEST_LINE = 200;

/** Where people put passwords, also by hand or with another tool, which leaves no mark. */
const FREE_TEXT = /(^|\.)(env|environment|command|entrypoint|args|test|labels|annotations|options|data|content)\b/;

/** A line for each field that differs. `mask` takes out the secrets that this run knows. */
export function detailsOf({ verb, before, after }: Change, mask: (text: string) => string): Detail[] {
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
