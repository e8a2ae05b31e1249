import { helperName } from './discover.ts';
import type { Hole } from './input.ts';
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

/** The named templates: one for each value, which checks it and prints it as text, and what `others` call. */
export function helpersFile(chart: string, holes: readonly Hole[], others: string): string {
  const own = holes.map((hole) => define(chart, helperName(hole.input), [...read(chart, hole), ...checks(hole)]));
  const callers = others + own.join('');
  const shared = Object.entries(LIBRARY).filter(([name]) => callers.includes(include(chart, name)));
  return [...own, ...shared.map(([name, body]) => define(chart, name, body))].join('\n');
}

function read(chart: string, { input: { name, role, required } }: Hole): string[] {
  if (role === 'release') return ['{{- $value := $.Release.Name }}'];
  const missing = goString(`${name} has no default and must be given`);
  return [
    `{{- $value := ${lookUp(name)} }}`,
    // On its own, `required` would refuse empty text too.
    ...(required ? [`{{- if kindIs "invalid" $value }}{{ required ${missing} $value }}{{ end }}`] : []),
    failIf('or (kindIs "map" $value) (kindIs "slice" $value)', `${name} takes text. Put quotes around the value`),
    `{{- $value = ${include(chart, 'text')} $value }}`,
  ];
}

function checks({ input, kind, marker, bans, range, exceptions, refused }: Hole): string[] {
  const subject = input.role === 'release' ? 'the name of the release' : input.name;
  const rule = (condition: string, what: string) => failIf(condition, `in this chart, ${subject} ${what}`);
  const matches = (pattern: string) => `regexMatch ${goString(pattern)} $value`;
  const rules = [
    ...(kind
      ? []
      : [
          rule(
            `ne $value ${goString(marker)}`,
            `must be ${goString(marker)} or ${exceptions.map(({ go }) => go).join(' or ')}`,
          ),
        ]),
    ...(kind?.syntax ? [rule(`not (${matches(kind.syntax.pattern)})`, `must be ${kind.syntax.what}`)] : []),
    ...(range && range[0] > 0 ? [rule(`lt (int64 $value) ${range[0]}`, `must be at least ${range[0]}`)] : []),
    ...(range && range[1] < 2 ** 32 ? [rule(`gt (int64 $value) ${range[1]}`, `must be at most ${range[1]}`)] : []),
    ...bans.map(({ pattern, what }) => rule(matches(pattern), `cannot ${what}`)),
    ...refused.map(({ go }) => rule(`eq $value ${go}`, `cannot be ${/\.values\.(.*)" \$\)$/.exec(go)?.[1] ?? go}`)),
  ];
  const isException = `eq $value ${exceptions.map(({ go }) => go).join(' ')}`;
  const guarded = exceptions.length > 0 && rules.length > 0;
  return [
    ...(guarded ? [`{{- if not (${isException}) }}`, ...rules.map((line) => `  ${line}`), '{{- end }}'] : rules),
    '{{- $value }}',
  ];
}
