import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { composeFilesOf } from '../../../src/actions/scaffolding/compose/root.ts';
import { readTree } from '../../../src/actions/scaffolding/tree.ts';
import { scratch } from '../../support/files.ts';

/** The root files' texts, for fragments by service. */
function merged(base, production = {}) {
  const named = (texts, file) => Object.entries(texts).map(([name, text]) => [`${name}/${file}`, text]);
  const staging = scratch(
    Object.fromEntries([...named(base, 'docker-compose.yaml'), ...named(production, 'docker-compose.production.yml')]),
  );
  const outputs = Object.keys(base).map((name) => ({ name, files: readTree(staging, name) }));
  return [...composeFilesOf(outputs, 'acme/shop').values()];
}

test('keeps comments and spelling, takes the newest version, and names what is only built', () => {
  const [text, ...others] = merged({
    a: `# About a.\nversion: "3.9"\nservices:\n  # The front.\n  a:\n    build: a # here\n    environment:\n      MODE: 010\n      ON: yes\n      UNSET:\n      BIG: 1.10\nvolumes:\n  data:\n`,
    none: 'version: "3.10"',
    empty: '# nothing\n',
    b: '\ufeffservices:\r\n  # The back.\r\n  b:\r\n    image: b\r\nvolumes:\r\n  data: {}\r\n',
  });
  expect(others).toEqual([]);
  expect(text).toBe(`# About a.
version: "3.10"

services:
  # The front.
  a:
    image: acme/shop-a
    build: a # here
    environment:
      MODE: 010
      ON: yes
      UNSET:
      BIG: 1.10

  # The back.
  b:
    image: b

volumes:
  data: {}
`);
});

test('one anchor means different things in two fragments', () => {
  const fragment = (name) =>
    `x-${name}: &base {image: ${name}, user: "1"}\nservices:\n  ${name}: {user: "2", <<: *base}`;
  const { services } = parse(merged({ a: fragment('a'), b: fragment('b') })[0]);
  expect(services).toEqual({ a: { image: 'a', user: '2' }, b: { image: 'b', user: '2' } });
});

test("a fragment adds to another's service, whichever forms they use", () => {
  const [text] = merged({
    a: 'services: {web: {image: x, environment: [A=1], ports: ["1:1"], depends_on: [My DB]}}',
    b: 'services: {web: {environment: {A: "1", B: two}, ports: ["1:1", "2:2"]}, My DB: {build: My DB}}',
  });
  expect(parse(text).services).toEqual({
    web: { image: 'x', environment: { A: '1', B: 'two' }, ports: ['1:1', '2:2'], depends_on: ['my-db'] },
    'my-db': { image: 'acme/shop-my-db', build: 'My DB' },
  });
});

test.each([
  ['services: {db: {image: a}}', 'services: {db: {image: b}}', 'services.db.image'],
  ['services: {db: {environment: [A=1]}}', 'services: {db: {environment: [A=2]}}', 'services.db.environment.A'],
  ['services: {db: {command: [a]}}', 'services: {db: {command: [b]}}', 'services.db.command'],
  ['services: {db: {volumes: ["a:/x"]}}', 'services: {db: {volumes: ["b:/x:ro"]}}', 'services.db.volumes'],
  ['secrets: {key: {file: a}}', 'secrets: {key: {external: true}}', 'secrets.key'],
  ['secrets: {key: {file: a}}', 'secrets: {key: {file: b}}', 'secrets.key.file'],
])('%s and %s disagree', (a, c, key) => {
  expect(() => merged({ a, b: 'services: {}', c })).toThrow(`the Compose files of "a" and "c" disagree about ${key}.`);
});

test('the production file is the base with the overlays on top', () => {
  const [base, production] = merged(
    {
      a: 'services: {a: {build: a, command: [dev], environment: [A=1, B=1], ports: ["1:1"], volumes: ["./a:/src"], dns: [1.1.1.1]}}',
      b: 'secrets: {key: {file: b/key}}',
    },
    {
      a: 'services: {a: {build: {target: live}, command: [run], environment: [B=2], ports: ["1:1"], volumes: !reset [], dns: !override [2.2.2.2]}}',
      b: 'secrets: {key: {external: true}}',
    },
  );
  expect(parse(base)).toMatchObject({ services: { a: { command: ['dev'] } }, secrets: { key: { file: 'b/key' } } });
  const a = { build: { context: 'a', target: 'live' }, command: ['run'], environment: { A: '1', B: '2' } };
  expect(parse(production)).toEqual({
    services: { a: { ...a, image: 'acme/shop-a', ports: ['1:1'], dns: ['2.2.2.2'] } },
    secrets: { key: { external: true } },
  });
});
