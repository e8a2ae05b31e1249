import { emitYaml } from '../../../base/yaml/emit.ts';
import type { Scalar, Shape } from './shape.ts';
import { include, pipeline } from './term.ts';

const indent = (lines: readonly string[]) => lines.map((line) => line && `  ${line}`);
const isAction = (line = '') => /^\s*\{\{-/.test(line);

/** A shape as the lines of a template that prints YAML. The value under a key in `embedded` is printed as YAML text. */
export function emitTemplate(chart: string, root: Shape, embedded: readonly string[] = []): string[] {
  function scalar(shape: Scalar): string[] {
    if (shape.kind === 'literal') return literal(shape.value);
    return [`{{ ${pipeline(shape.term)}${shape.kind === 'text' ? ` | ${include(chart, 'quote')}` : ''} }}`];
  }

  /** `head` is a key with its colon, a dash, or nothing at the top. */
  function under(head: string, shape: Shape | undefined): string[] {
    if (!shape) return [];
    if (shape.kind === 'choice') {
      const [met, unmet] = [under(head, shape.met), under(head, shape.unmet)];
      if (!shape.met) return [`{{- if not ${shape.test.go} }}`, ...unmet, '{{- end }}'];
      const otherwise = shape.unmet ? ['{{- else }}', ...unmet] : [];
      return [`{{- if ${pipeline(shape.test)} }}`, ...met, ...otherwise, '{{- end }}'];
    }
    if (shape.kind !== 'list' && shape.kind !== 'map') {
      const [first, ...rest] = scalar(shape);
      return [`${head} ${first}`, ...rest];
    }
    const body =
      shape.kind === 'list'
        ? shape.items.flatMap((item) => under('-', item))
        : [...shape.entries.values()].flatMap(({ key, value }) => under(`${keyText(key)}:`, value));
    if (body.length === 0) return [`${head} ${shape.kind === 'list' ? '[]' : '{}'}`];
    if (head === '') return body;
    if (head === '-' && !isAction(body[0])) return [`- ${body[0]}`, ...indent(body.slice(1))];
    return [embedded.includes(head.slice(0, -1)) ? `${head} |` : head, ...indent(body)];
  }

  function keyText(key: Scalar): string {
    const lines = scalar(key);
    return key.kind === 'literal' && lines.length > 1 ? keepBraces(quoted(String(key.value))) : lines.join('');
  }

  return under('', root);
}

const keepBraces = (text: string) => text.replaceAll('{{', '{{ "{{" }}');

const quoted = (text: string) =>
  JSON.stringify(text).replace(
    /<(?=no value>)|[\p{Cc}\u2028\u2029\ufeff\ufffe\uffff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

function literal(value: string | number | boolean | null): string[] {
  // Helm deletes "<no value>" from what a template prints, and blank space from its end.
  const isFragile = typeof value === 'string' && /<no value>|\s\n$|[^\S\n]$/.test(value);
  return keepBraces(isFragile ? quoted(value) : emitYaml([value]).slice('- '.length, -1)).split('\n');
}
