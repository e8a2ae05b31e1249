import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { renderGoTemplate } from '../../../src/templating/gotemplate/render.ts';

const data = { name: 'web', empty: '', count: 3, list: ['a', 1], map: { b: '2', a: { c: true } } };
const render = (text, values = data, options = {}) =>
  renderGoTemplate({ file: 'f', text }, values, { missingKey: 'error', ...options });

describe('syntax newer than Go 1.19', () => {
  test.each([
    ['{{range 3}}{{.}}{{end}}', '012'],
    ['{{range $i := .count}}{{if eq $i 1}}{{continue}}{{end}}{{$i}}{{end}}', '02'],
    ['{{range 0}}a{{else}}b{{end}}{{range -1}}a{{else}}b{{end}}', 'bb'],
    ['{{range 9000000000}}{{.}}{{break}}{{end}}', '0'],
    ['{{with .empty}}a{{else with .name}}{{.}}{{else}}c{{end}}', 'web'],
    ['{{with .empty}}a{{else with 0}}b{{else}}{{.name}}{{end}}', 'web'],
    ['{{$i := 0}}{{$v := 0}}{{range $i, $v = .list}}{{$i}}{{$v}} {{end}}{{$i}}{{$v}}', '0a 11 11'],
  ])('%s', (text, expected) => expect(render(text)).toBe(expected));
});

describe('helpers', () => {
  test.each([
    ['{{.empty | default "x"}} {{.name | default "x"}} {{default "x" .nope}} {{.no.pe | default 1}}', 'x web x 1'],
    [
      '{{coalesce .nope .empty .name}} {{empty .nope}} {{ternary "y" "n" false}} {{hasKey .map "b"}}',
      'web true n true',
    ],
    ['{{upper "é ß a"}} {{lower "ÉΣ"}} {{title "my web-app_x"}}', 'É ß A éσ My Web-App_x'],
    ['{{upper "a\\xffb" | printf "%q"}}', '"A\\xffB"'],
    [
      '{{camelcase "http_server"}} {{snakecase "HTTPServer v2"}} {{kebabcase "myWeb_app"}}',
      'HttpServer http_server_v2 my-web-app',
    ],
    ['{{quote "a\\"\\n" 1}} {{squote .name}}', '"a\\"\\n" "1" \'web\''],
    ['{{"a.b" | replace "." "$&"}} {{replace "" "-" "é!"}}', 'a$&b -é-!-'],
    ['[{{trim " \\u00a0à \\n"}}] {{trimPrefix "w" .name}} {{trimSuffix "b" .name}}', '[à] eb we'],
    ['{{contains "e" .name}} {{hasPrefix "e" .name}} {{hasSuffix "eb" .name}}', 'true false true'],
    ['{{indent 2 "a\\nb"}}{{"c" | nindent 1}}', '  a\n  b\n c'],
    ['{{splitList "," "a,b" | join "+"}} {{join "," .list}} {{toString 1 | len}} {{b64enc "é"}}', 'a+b a,1 1 w6k='],
    ['{{toJson .map}} {{toJson "<é>\\n"}}', '{"a":{"c":true},"b":"2"} "\\u003cé\\u003e\\n"'],
    ['{{toPrettyJson .list}}', '[\n  "a",\n  1\n]'],
    ['{{toYaml .map}}', 'a:\n  c: true\nb: "2"'],
  ])('%s', (text, expected) => expect(render(text)).toBe(expected));

  test('toJson and toYaml read back as the same data', () => {
    const tricky = fc.constantFrom(
      'no',
      'null',
      '1e3',
      'e1',
      '0x1',
      'a: b',
      'a #b',
      '~',
      '1:20',
      ' a',
      '-',
      '.inf',
      '<<',
    );
    const text = fc.oneof(tricky, fc.string(), fc.string({ unit: 'binary' }));
    const value = fc.anything({ key: text, values: [text, fc.integer(), fc.boolean(), fc.constant(null)] });
    const roundTrip = (input) => {
      const expected = JSON.parse(JSON.stringify(input));
      expect(JSON.parse(render('{{toJson .v}}', { v: input }))).toEqual(expected);
      for (const version of ['1.1', '1.2']) {
        expect(parse(render('{{toYaml .v}}', { v: input }), { version })).toEqual(expected);
      }
    };
    fc.assert(fc.property(value, roundTrip), { seed: 1, numRuns: 300 });
  });
});

describe('errors', () => {
  test.each([
    ['a\né😀 {{ secrets.X }}', 'f:2:7: function "secrets" is not defined'],
    ['\ufeff{{ uper 1 }}', 'f:1:4: function "uper" is not defined. Did you mean "upper"?'],
    ['\r\n{{if 1}}', 'f:2:3: {{if}} has no {{end}}'],
    ['{{ .name', 'f:1:1: unclosed action'],
    ['{{ .map.my-key }}', 'index .Parameters "my-key"'],
    ['{{ .nmae }}', 'f:1:4: ".nmae" is not set. Did you mean "name"?'],
    ['{{ .constructor }}', '".constructor" is not set'],
    ['{{ eq .name 1 }}', 'f:1:4: eq: cannot compare string with int'],
    ['{{ indent -1 "a" }}', 'indent: the width cannot be negative'],
    ['{{range $i, $v := 2}}{{end}}', 'takes only one variable'],
    ['{{with 1}}{{else if 1}}{{end}}', 'f:1:18: expected "}}", got "if"'],
    ['{{define "a"}}{{template "a"}}{{end}}{{template "a"}}', 'f:1:17: templates call each other over 1000 deep'],
  ])('%j', (text, message) => expect(() => render(text)).toThrow(message));

  test('nesting without end is reported, not a crash', () => {
    expect(() => render(`{{${'('.repeat(100_000)}}}`)).toThrow('f: the template nests too deeply');
  });

  test('lines count from where the text starts in its file', () => {
    const source = { file: 'f', text: '\n{{end}}', firstLine: 10 };
    expect(() => renderGoTemplate(source, {}, { missingKey: 'error' })).toThrow('f:11:3:');
  });

  test('a missing key warns once for each place', () => {
    const warnings = [];
    const options = { missingKey: 'default', warn: (warning) => warnings.push(warning) };
    expect(render('{{range 2}}{{$.x}}{{end}}\n{{.x | upper}}', data, options)).toBe('<no value><no value>\n');
    expect(warnings).toMatchObject([
      { message: '"$.x" is not set', place: { line: 1, column: 14 } },
      { message: '".x" is not set', place: { line: 2, column: 3 } },
    ]);
  });
});
