import { parseDuration } from '../../syntax/units.ts';

const FIELDS = [
  { name: 'minute', least: 0, most: 59, words: '' },
  { name: 'hour', least: 0, most: 23, words: '' },
  { name: 'day of the month', least: 1, most: 31, words: '' },
  { name: 'month', least: 1, most: 12, words: 'jan feb mar apr may jun jul aug sep oct nov dec' },
  { name: 'day of the week', least: 0, most: 6, words: 'sun mon tue wed thu fri sat' },
];

/** What Kubernetes has against a cron expression, if anything. */
export function faultInCron(expression: string): string | undefined {
  if (expression.includes('TZ')) return 'its time zone belongs under time_zone';
  if (expression.startsWith('@')) {
    const isInterval =
      expression.startsWith('@every ') && parseDuration(expression.slice('@every '.length)) !== undefined;
    const isKnown = isInterval || /^@(yearly|annually|monthly|weekly|daily|midnight|hourly)$/.test(expression);
    return isKnown ? undefined : 'it is not one of @hourly, @daily, @weekly, @monthly and @yearly';
  }
  const texts = expression.trim().split(/\s+/);
  if (texts.length !== FIELDS.length) return `it needs ${FIELDS.length} fields, and has ${texts.length}`;
  const wrong = FIELDS.find((field, index) =>
    texts[index]?.split(',').some((range) => range && !isRange(range, field)),
  );
  return wrong && `the ${wrong.name} must be from ${wrong.least} to ${wrong.most}`;
}

function isRange(range: string, { least, most, words }: (typeof FIELDS)[number]): boolean {
  const [, first, last = first, step = '1'] = /^([*?]|\w+)(?:-(\w+))?(?:\/(\d+))?$/.exec(range) ?? [];
  const numberOf = (text = '') => {
    const index = text ? words.split(' ').indexOf(text.toLowerCase()) : -1;
    return /^\d+$/.test(text) ? Number(text) : index < 0 ? Number.NaN : least + index;
  };
  const isWhole = first === '*' || first === '?';
  return (
    Number(step) > 0 &&
    (isWhole || (least <= numberOf(first) && numberOf(first) <= numberOf(last) && numberOf(last) <= most))
  );
}
