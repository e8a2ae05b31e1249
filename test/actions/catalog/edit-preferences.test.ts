import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { addRepository, removeRepository, setPreferences } from '../../../src/actions/catalog/edit-preferences.ts';
import { preferencesFile, readPreferences } from '../../../src/actions/catalog/preferences.ts';
import { scratch } from '../../support/files.ts';

const folderWith = (text) => scratch({ 'application-template/preferences.yaml': text });
const textIn = (folder) => readFileSync(preferencesFile(folder), 'utf8');

test('a new repository goes first, and each comment stays with its own', async () => {
  const old = '  # The team\n  - name: team\n    url: file:///team # shared\n    mirror: 1.10\n';
  const folder = folderWith(`repositories:\n${old}`);
  await addRepository(folder, 'mine', 'file:///mine', { cwd: folder, home: folder });
  expect(textIn(folder)).toBe(`repositories:\n  - name: mine\n    url: file:///mine\n${old}`);
  await removeRepository(folder, 'mine');
  expect(textIn(folder)).toBe(`repositories:\n${old}`);
});

test.each(['# Mine\n', '# Mine\nrepositories:\n', '# Mine\n---\norg: old\n'])('%j can be edited', async (text) => {
  const folder = folderWith(text);
  await addRepository(folder, 'null', 'file:///a #b', { cwd: folder, home: folder });
  await setPreferences(folder, { org: 'null' });
  expect(readPreferences(folder)).toMatchObject({ org: 'null', repositories: [{ name: 'null', url: 'file:///a #b' }] });
  expect(textIn(folder)).toContain('# Mine\n');
});
