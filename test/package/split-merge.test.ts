import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { joinDocuments, splitDocuments } from '../../src/package/forms/single-file.ts';
import { loadPackage } from '../../src/package/load.ts';
import { mergePackage } from '../../src/package/merge.ts';
import { splitPackage } from '../../src/package/split.ts';
import { scratch } from '../support/files.ts';
import { FOLDER, fileOf, folderOf, SINGLE_FILE } from './support.ts';

const word = fc.oneof(fc.string(), fc.constantFrom('---', '...', 'a\n---\nb', '# a', 'end\n\n', 'é'));
const data = fc.dictionary(word, fc.oneof(word, fc.array(word)), { minKeys: 1, noNullPrototype: true });
const document = fc
  .record({
    head: fc.constantFrom('', '# note\n', '\n', '---\n', '--- \n', '--- # note\n', '# a\n---\n', '%YAML 1.2\n---\n'),
    data,
    tail: fc.constantFrom('', '# end\n', '...\n', '...\n# after\n'),
  })
  .map(({ head, data, tail }) => head + stringify(data) + tail);
const documents = fc.record({
  metadata: document,
  compose: document,
  parameters: fc.oneof(document, fc.constantFrom('', '\n', '# none\n', '{}')),
});

test('splitting what was merged gives back every byte', () => {
  const property = fc.property(documents, (texts) => {
    const parts = splitDocuments({ file: 'a', text: joinDocuments(texts) });
    for (const role of ['metadata', 'compose', 'parameters']) expect(parts[role].text).toBe(texts[role]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('merging what was split gives back every byte, and each part means what it did', () => {
  const marker = fc.constantFrom('---\n', '---  \n', '--- # next\n', '...\n---\n');
  const property = fc.property(data, marker, data, marker, data, (a, first, b, second, c) => {
    const text = stringify(a) + first + stringify(b) + second + stringify(c);
    const { metadata, compose, parameters } = splitDocuments({ file: 'a', text });
    expect([metadata, compose, parameters].map((part) => parse(part.text))).toEqual([a, b, c]);
    expect(joinDocuments({ metadata: metadata.text, compose: compose.text, parameters: parameters.text })).toBe(text);
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test('converts in place, and a private package stays private', async () => {
  const path = fileOf(`# note\n${SINGLE_FILE}`);
  chmodSync(path, 0o600);
  await splitPackage(await loadPackage(path));
  expect(readdirSync(path).sort()).toEqual(Object.keys(FOLDER).sort());
  expect(statSync(path).mode & 0o055).toBe(0);
  await mergePackage(await loadPackage(path));
  expect(readFileSync(path, 'utf8')).toBe(`# note\n${SINGLE_FILE}`);
  expect(statSync(path).mode & 0o044).toBe(0);
  expect(readdirSync(dirname(path))).toEqual(['shop.dockerapp']);
});

test('merge drops no attachment, and deletes nothing else', async () => {
  const attached = await loadPackage(folderOf({ ...FOLDER, 'prod.yml': '' }));
  await expect(mergePackage(attached)).rejects.toThrow('would drop prod.yml');
  await expect(mergePackage(attached, join(scratch(), 'out'))).rejects.toThrow('would drop prod.yml');
  const tracked = await loadPackage(folderOf({ ...FOLDER, '.git/HEAD': '' }));
  await expect(mergePackage(tracked)).rejects.toThrow('would delete .git');
  await expect(mergePackage(tracked, join(tracked.path, 'metadata.yml'))).rejects.toThrow('is inside the package');
});

test('split overwrites nothing', async () => {
  const app = await loadPackage(fileOf(SINGLE_FILE));
  await expect(splitPackage(app, scratch({ 'docker-compose.yml': 'mine' }))).rejects.toThrow('already exists');
  const empty = scratch();
  await splitPackage(app, empty);
  expect(readdirSync(empty)).toHaveLength(3);
});
