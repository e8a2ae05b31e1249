import fc from 'fast-check';
import { toBytes } from '../../../src/templating/gotemplate/bytes.ts';

const pick = (...values) => fc.constantFrom(...values);
const words = (text) => pick(...text.split(' '));
const concat = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(''));
const several = (item, separator, minLength, maxLength) =>
  fc.array(item, { minLength, maxLength }).map((items) => items.join(separator));
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const maybe = (item) => fc.oneof(fc.constant(''), item);

const text = several(pick(...'ab Z0<>&"\'\\`=%+\n\t\0\x7fé\u00a0\u00ad世\u2028\ufeff\ufffd😀'), '', 0, 5);
const parameters = fc.dictionary(words('a b port é 😀 ￮ __proto__ constructor'), text, { maxKeys: 5 });
const service = fc.record({ serviceId: text, name: text, parameters }, { requiredKeys: [] });
export const context = fc.record(
  { serviceId: text, name: text, parameters, namespace: text, services: fc.array(service, { maxLength: 3 }) },
  { requiredKeys: ['name'] },
);

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const { map } = fc.letrec((tie) => ({
  map: fc.dictionary(words('a b port Name Parameters Services'), tie('value'), { maxKeys: 6 }),
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(text, fc.boolean(), pick(null, 0, 1, -7, 0.5, 1e21, 1234567.5)),
    fc.array(tie('value'), { maxLength: 3 }),
    tie('map'),
  ),
}));
export const data = map;

const integer = fc.oneof(
  words("0 1 2 3 -1 65 233 0x1F600 0xD800 0b11 0o17 017 1_000 +5 'a' '\\n' '\\377' '\\u00e9' -9223372036854775808"),
  fc.integer().map(String),
);
const float = fc.oneof(
  words('0.0 -0.0 .5 1. 2.5 0.125 9.995 999999.5 1e6 1e21 1e-5 1e-320 0x1.8p3 0x1.ffp0 -0x1e 1_0.2_5 2i 1.5-2i'),
  finite.map((value) => value.toExponential()),
  fc.integer({ min: -99999, max: 99999 }).map((value) => (value / 1000).toFixed(3)),
);
const string = fc.oneof(
  text.map((value) => toBytes(JSON.stringify(value))),
  words('"a" "b" "port" "" `a\r\n}}` "\\xff\\xc3" "\\303\\251" "\\U0001F600\\a\\v" "\xff" `\xe4\xb8`'),
);
const reference = words(
  '. $ $x $y .Name $.Name .Parameters $.Parameters $.Parameters.a .Parameters.port $.Parameters.b.c $.Services $x.Name .a .b.a',
);
const constant = fc.oneof(integer, float, string, words('true false nil'));

const directive = concat(
  '%',
  several(pick(...'+-# 0'), '', 0, 3),
  weighted([12, pick('')], [1, words('[1] [2] [0] [9] [x] [] [')]),
  maybe(words('1 4 9 14 30 *')),
  maybe(words('. .0 .1 .2 .3 .7 .20 .* .[1]*')),
  weighted([12, pick('')], [1, words('[1] [2]')]),
  weighted([12, pick(...'vvvvsdqxXbcoOUeEfFgGtT')], [1, pick('%', 'z', 'w', '!', '', toBytes('é'), '\\xff')]),
);
const formatArgument = weighted([6, constant], [2, words('. .Parameters .Services')], [1, pick('(index "az" 1)')]);
// A star takes its width from an argument, and a large one only makes the output long.
export const printfCall = concat(
  '{{printf "',
  several(directive, '|', 1, 2),
  '" ',
  several(formatArgument, ' ', 0, 3),
  '}}',
).filter((call) => !(call.includes('*') && /\d{4}|0x/.test(call)));

const { pipeline } = fc.letrec((tie) => {
  const operand = tie('operand');
  const small = words('0 1 2 3');
  return {
    operand: fc.oneof(
      { maxDepth: 3, depthSize: 'small' },
      reference,
      fc.oneof(small, string, constant),
      concat('(', tie('pipeline'), ')', weighted([8, pick('')], [1, words('.Name .a')])),
    ),
    pipeline: concat(
      weighted(
        [6, operand],
        [3, concat(words('and or print println html js urlquery'), ' ', several(operand, ' ', 1, 3))],
        [2, concat(words('not len'), ' ', operand)],
        [
          2,
          concat(
            words('eq ne lt le gt ge'),
            ' ',
            fc.oneof(...[operand, small, string].map((of) => several(of, ' ', 2, 2))),
          ),
        ],
        [2, concat(words('index slice'), ' ', operand, ' ', several(fc.oneof(small, words('"a" "b"')), ' ', 0, 3))],
        [1, concat(words('eq call index slice printf .Name $x'), ' ', several(operand, ' ', 0, 3))],
      ),
      weighted(
        [4, pick('')],
        [1, concat(' | ', pick('print', 'len', 'not', 'html', 'and 1', 'or 0', 'eq "a"', 'printf "%q"'))],
      ),
    ),
  };
});
export const expression = concat('{{$x := .Name}}{{$y := 1}}{{', pipeline, '}}');

const action = (...parts) => concat(pick('{{', '{{ ', '{{- ', '{{-\n'), ...parts, pick('}}', ' }}', ' -}}', '\t-}}'));
const literalText = several(pick('a', ' ', '\n', '\r\n', '\t', '}}', '{ ', '-', '\xff', '\xc2\xa0', '\f'), '', 0, 3);
const simple = weighted([6, words('$x $y . $.Name 0 1 "" $.Parameters $.Parameters.a')], [1, pipeline]);
const declaration = maybe(pick('$x := ', '$y := ', '$x = '));
const name = words('"t" "u" `v`');
const { body } = fc.letrec((tie) => {
  const inner = tie('body');
  const ending = concat(maybe(concat(action('else'), inner)), action('end'));
  const loopBody = concat(
    inner,
    maybe(concat('{{if ', simple, '}}', action(words('break continue')), '{{end}}')),
    inner,
  );
  return {
    body: several(tie('statement'), '', 0, 3),
    statement: fc.oneof(
      { maxDepth: 3, depthSize: 'small' },
      fc.oneof(literalText, action(declaration, simple)),
      fc.oneof(literalText, action(simple), words('{{/*c*/}} {{-\t/*}}*/\t-}}')),
      concat(action('if ', declaration, simple), inner, maybe(concat(action('else if ', simple), inner)), ending),
      concat(action('with ', declaration, simple), inner, ending),
      concat(action('range ', pick('', '$x := ', '$x, $y := '), words('$.Services $.Parameters')), loopBody, ending),
      fc.oneof(action('template "t" ', words('. $ $x')), concat(action('block ', name, ' $'), literalText, '{{end}}')),
    ),
  };
});
export const program = concat('{{define "t"}}', maybe(words('{{.}} {{$}}')), '{{end}}{{$x := .Name}}{{$y := 0}}', body);

const fragment = words(
  '{{ }} {{- -}} /* */ ( ) | , := = . .Name .a $ $x "a" " ` \' \\ 1 - + if else end with define template block break nil print len _ \xc3\xa9 \xff',
);
/** Mostly wrong: what Go refuses must be refused too. */
export const soup = concat(
  '{{',
  several(concat(fragment, pick('', ' ', ' ', '\n')), '', 1, 5),
  '}}',
  maybe(pick('{{end}}')),
);
export const numberSoup = concat('{{', several(pick(...'0011789_..+-xXobeEpif'), '', 1, 6), ' | printf "%T %[1]v"}}');
export const stringSoup = fc
  .tuple(pick(...'"\'`'), several(words('\\ \\ \\x \\u00 \\ud8 0 3 41 7 a n " \' \n \xc3\xa9 \xff'), '', 0, 4))
  .map(([mark, inside]) => `{{${mark}${inside}${mark}}}`);
