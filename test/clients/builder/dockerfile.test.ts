import { expect, test } from 'vitest';
import { listContext } from '../../../src/clients/builder/context.ts';
import { copiesContextTo, imagesIn, pathsReadBy } from '../../../src/clients/builder/dockerfile.ts';
import { scratch } from '../../support/files.ts';

test.each([
  ['COPY a.py ./b/ /app/', ['a.py', 'b']],
  ['copy --chown=1 package*.json \\\n  src ./', ['package', 'src']],
  ['ADD ["my file", "/a"]', ['my file']],
  ['COPY . .', ['']],
  ['COPY app/$NAME /a', ['app']],
  ['COPY --from=other /a /a\nCOPY b /b', ['b']],
  ['RUN --mount=type=bind,source=go.sum,target=/a --mount=type=cache,target=/c make', ['go.sum']],
  ['RUN --mount=target=. make\nCOPY a /a', ['', 'a']],
  ['RUN make', ['']],
])('%j reads %j', (instructions, paths) => {
  expect(pathsReadBy(`FROM base\n${instructions}`)).toEqual(paths);
});

test('the images that a Dockerfile names', () => {
  expect(imagesIn('FROM --platform=a one:1 AS x\nFROM two\nCOPY --from=three /a /a')).toEqual([
    'one:1',
    'two',
    'three',
  ]);
});

const STAGES = 'FROM a AS base\nWORKDIR /code\nFROM base AS dev\nFROM base AS full\nCOPY . .\nFROM full\n';

test.each([
  [STAGES, undefined, '/code', true],
  [STAGES, 'FULL', '/code/', true],
  [STAGES, 'dev', '/code', false],
  [STAGES, undefined, '/elsewhere', false],
  ['FROM a\nCOPY ./ /app\nFROM b\n', undefined, '/app', false],
  ['FROM a\nCOPY app.py /app/\n', undefined, '/app', false],
  ['FROM a\nADD . .\n', undefined, '/app', true],
])('whether %j at the stage %s has its context in %s', (text, stage, folder, expected) => {
  expect(copiesContextTo(text, stage, folder)).toBe(expected);
});

test.each([
  [{ '.dockerignore': 'a\n**/*.log\n.*' }, ['b', 'b/two']],
  [{ '.dockerignore': '\ufeff*\r\n!a/one\r\n' }, ['a/one']],
  [{ '.dockerignore': 'a', 'Other.dockerignore': 'b\n*ignore' }, ['a', 'a/one']],
])('a context with %j', (rules, paths) => {
  const folder = scratch({ 'a/one': '', 'b/two': '', 'b/three.log': '', ...rules });
  expect([...listContext(folder, { dockerfile: `${folder}/Other` }).keys()]).toEqual(paths);
});
