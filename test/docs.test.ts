import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { commandReference } from '../scripts/manual/command-reference.ts';
import { ROOT } from '../scripts/project.ts';
import { commands as app } from '../src/cli/app/commands/index.ts';
import { commands as template } from '../src/cli/template/commands/index.ts';
import { PAGES, read } from './manual/blocks.ts';

const loadAll = (commands) => Promise.all(Object.values(commands).map((load) => load()));
const TOOLS = { 'docker-app': await loadAll(app), 'docker-template': await loadAll(template) };

const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
const anchorsOf = (page) => [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => anchorOf(heading));

function isBroken(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
}

/** The words of a command line that its tool does not know. */
function unknownWords(choices, [name, ...words]) {
  const command = choices.find((each) => [each.name(), ...each.aliases()].includes(name));
  if (!command) return name === 'completion' ? [] : [name];
  if (command.commands.length > 0) return words.length > 0 ? unknownWords(command.commands, words) : [];
  const flags = command.options.flatMap(({ short, long }) => [short, long]);
  return words.filter((word) => /^--?[a-z]/.test(word) && !flags.includes(word.split('=')[0]));
}

describe.each(PAGES)('%s', (page) => {
  test('links only to what exists', () => {
    const links = [...read(page).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(([, link]) => link);
    expect(links.filter((link) => isBroken(page, link))).toEqual([]);
  });

  test('shows only commands and flags that exist', () => {
    const lines = [...read(page).matchAll(/(?:^|`)(docker-app|docker-template) ([a-z][^`|#\n]*)/gm)];
    expect(lines.flatMap(([, tool, rest]) => unknownWords(TOOLS[tool], rest.trim().split(/\s+/)))).toEqual([]);
  });
});

test('the command reference is what "make docs" writes', async () => {
  expect(read('docs/commands.md')).toBe(await commandReference());
});

test('the README leads to every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});
