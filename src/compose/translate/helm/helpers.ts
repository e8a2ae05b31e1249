import { helperName, type Input } from './input.ts';
import { lifecycleHelpers } from './lifecycle.ts';
import { goString, include } from './term.ts';

/** The value at a dotted path, or nil, whatever is missing on the way. */
export function lookUp(name: string): string {
  return name.split('.').reduce((parent, key) => {
    const isRoot = parent === '$.Values';
    if (!/^[a-z_]\w*$/i.test(key)) return `(index ${isRoot ? parent : `(default dict ${parent})`} ${goString(key)})`;
    return isRoot || (parent.startsWith('(') && parent.endsWith(')')) ? `${parent}.${key}` : `(${parent}).${key}`;
  }, '$.Values');
}

export const failIf = (condition: string, message: string) =>
  `{{- if ${condition} }}{{ fail ${goString(message)} }}{{ end }}`;

const define = (chart: string, name: string, body: readonly string[]) =>
  [`{{- define ${goString(`${chart}.${name}`)} }}`, ...body.map((line) => `  ${line}`), '{{- end }}\n'].join('\n');

/** Each is written only if a template calls it. */
const LIBRARY = {
  text: [
    '{{- /* A number from a values file is a float, which would print as 1e+06. */}}',
    '{{- if kindIs "string" . }}{{ . }}{{ else if not (kindIs "invalid" .) }}{{ toJson . }}{{ end }}',
  ],
  quote: [
    '{{- /* Helm deletes these two words wherever a template prints them. */}}',
    '{{- quote . | replace "<no value>" "\\\\x3cno value>" }}',
  ],
  bytes: [
    '{{- $factors := dict "" 1 "k" 1024 "m" 1048576 "g" 1073741824 "t" 1099511627776 }}',
    '{{- regexFind "^[0-9.]+" . | mulf (lower . | regexFind "[kmgt]" | get $factors) | floor | int64 }}',
  ],
  quantity: [
    '{{- $amount := int64 . }}',
    '{{- $unit := "" }}',
    '{{- range list "Ki" "Mi" "Gi" "Ti" }}',
    '  {{- if and $amount (not (mod $amount 1024)) }}{{ $amount = div $amount 1024 }}{{ $unit = . }}{{ end }}',
    '{{- end }}',
    '{{- $amount }}{{ $unit }}',
  ],
  seconds: [
    '{{- $total := 0 }}',
    '{{- range regexFindAll "[0-9]+[hms]" . -1 }}',
    '  {{- $factor := regexFind "[hms]" . | get (dict "h" 3600 "m" 60 "s" 1) }}',
    '  {{- $total = regexFind "[0-9]+" . | atoi | mul $factor | add $total }}',
    '{{- end }}',
    '{{- $total }}',
  ],
};

/** The named templates: one for each value, which prints it as text, and what `others` call. */
export function helpersFile(chart: string, inputs: readonly Input[], others: string): string {
  const definitions = inputs.map((input) => define(chart, helperName(input), read(chart, input)));
  for (const [name, body] of Object.entries({ ...lifecycleHelpers(chart), ...LIBRARY })) {
    const isCalled = [others, ...definitions].some((text) => text.includes(include(chart, name)));
    if (isCalled) definitions.push(define(chart, name, body));
  }
  return definitions.join('\n');
}

function read(chart: string, { name, role, required }: Input): string[] {
  if (role === 'release') return ['{{- $.Release.Name }}'];
  const missing = goString(`${name} has no default and must be given`);
  return [
    `{{- $value := ${lookUp(name)} }}`,
    // On its own, `required` would refuse empty text too.
    ...(required ? [`{{- if kindIs "invalid" $value }}{{ required ${missing} $value }}{{ end }}`] : []),
    failIf('or (kindIs "map" $value) (kindIs "slice" $value)', `${name} takes text. Put quotes around the value`),
    `{{- ${include(chart, 'text')} $value }}`,
  ];
}
