import { expect, test } from 'vitest';
import { pushReference } from '../../../src/actions/share/names.ts';
import { formatReference } from '../../../src/compose/images/reference.ts';

const about = { name: 'Hello', version: '1.0+7', namespace: 'team' };
const pinned = `example.com/a@sha256:${'0'.repeat(64)}`;

test.each([
  [undefined, {}, 'team/hello.dockerapp:1.0_7'],
  [undefined, { tag: 'latest', namespace: 'me/' }, 'me/hello.dockerapp:latest'],
  [undefined, { namespace: 'localhost:5000', repo: 'web' }, 'localhost:5000/web:1.0_7'],
  [undefined, { tag: 'example.com/a:2' }, 'example.com/a:2'],
  [undefined, { tag: 'example.com:5000/a' }, 'example.com:5000/a:1.0_7'],
  ['example.com/a:2', {}, 'example.com/a:2'],
  ['example.com/a:2', { tag: '3' }, 'example.com/a:3'],
  [pinned, {}, 'example.com/a:1.0_7'],
])('%s with %j goes to %s', (own, options, expected) => {
  expect(formatReference(pushReference(about, own, options))).toBe(expected);
});

test.each([
  [undefined, { namespace: '' }, 'nothing says where to push'],
  ['hello:1', {}, 'nothing says where to push'],
  [undefined, { tag: 'a/b:1', repo: 'c' }, 'whole reference'],
  [undefined, { tag: pinned }, 'a digest comes from the content'],
  [undefined, { tag: 'a b' }, 'cannot be a tag'],
  [undefined, { repo: 'a:1' }, "more than a repository's name"],
])('%s with %j is refused', (own, options, message) => {
  expect(() => pushReference({ ...about, namespace: own ? undefined : 'team' }, own, options)).toThrow(message);
});
