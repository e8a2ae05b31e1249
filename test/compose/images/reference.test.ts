import { expect, test } from 'vitest';
import { formatReference, parseReference, tryParseReference } from '../../../src/compose/images/reference.ts';

const DIGEST = `sha256:${'a'.repeat(64)}`;

test.each([
  ['nginx', { registry: 'docker.io', repository: 'library/nginx' }],
  ['team/web:1.2', { registry: 'docker.io', repository: 'team/web', tag: '1.2' }],
  ['localhost/web', { registry: 'localhost', repository: 'web' }],
  ['localhost:5000', { registry: 'docker.io', repository: 'library/localhost', tag: '5000' }],
  ['127.0.0.1:5000/a/b__c:v1', { registry: '127.0.0.1:5000', repository: 'a/b__c', tag: 'v1' }],
  ['[::1]:5000/web', { registry: '[::1]:5000', repository: 'web' }],
  [`example.com/web:1@${DIGEST}`, { registry: 'example.com', repository: 'web', tag: '1', digest: DIGEST }],
])('%s is read and written back', (text, parts) => {
  expect(parseReference(text)).toEqual(parts);
  expect(formatReference(parseReference(text))).toBe(text);
});

test("Docker Hub's long names are shortened", () => {
  expect(formatReference(parseReference('index.docker.io/library/nginx:1'))).toBe('nginx:1');
});

test.each(['', 'Web', 'a//b', '../a', 'a/../b', 'web:', 'web:a+b', 'web@sha256:12', 'a b'])(
  '"%s" is refused',
  (text) => {
    expect(tryParseReference(text)).toBeUndefined();
  },
);
