import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canonicalJson } from '../../../src/base/json/canonical.ts';

test('keys are sorted as text, numbers among them', () => {
  expect(canonicalJson({ b: [1, null], 10: 'x\n', 9: undefined, 2: '<é>' })).toBe(
    '{"10":"x\\n","2":"<é>","b":[1,null]}',
  );
});

test('any JSON value survives', () => {
  const plain = (value) => JSON.parse(JSON.stringify(value));
  fc.assert(
    fc.property(fc.jsonValue(), (value) => void expect(JSON.parse(canonicalJson(value))).toEqual(plain(value))),
    { seed: 1 },
  );
});
