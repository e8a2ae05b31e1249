import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/project.ts';

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];

export const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** The fenced code blocks of a page. */
export const blocksOf = (page) =>
  [...read(page).matchAll(/^ *```(\w*)\n(.*?)^ *```$/gms)].map(([, language, text]) => ({ language, text }));

/** The text of the one block on a page that holds `part`. */
export function block(page, part) {
  const found = blocksOf(page).filter(({ text }) => text.includes(part));
  if (found.length !== 1) throw new Error(`${page} has ${found.length} blocks with "${part}"`);
  return found[0].text;
}

/** The blocks that no test here takes: each with its page, a part of its text, and the reason. */
export const NOT_RUN = [
  ['README.md', 'make demo', '.ci/run runs these targets, or their parts, and this test is one of them'],
  ['docs/development.md', 'vitest run', 'it builds and runs tests, as make does'],
  ['docs/development.md', 'make test', 'it runs tests, as .ci/run does'],
  ['docs/installing.md', 'npm pack', "it needs npm's registry: test/shipping/npm.test.ts takes these steps"],
  ['docs/installing.md', 'sha256sum', 'it needs a release: test/shipping/standalone.test.ts takes these steps'],
  ['docs/interpolator.md', 'FROM alpine', 'the rig has no Alpine: test/e2e/template-authors.test.ts uses BusyBox'],
  ['docs/architecture.md', '─ scaffold ─', 'it is a diagram'],
];

export const isListed = (page, text) => NOT_RUN.some(([listed, part]) => listed === page && text.includes(part));

/** The lines of a page's `sh` blocks, with continued lines joined. */
export const commandsOf = (page) =>
  blocksOf(page)
    .filter(({ language, text }) => language === 'sh' && !isListed(page, text))
    .flatMap(({ text }) => text.split(/(?<!\\)\n/).filter(Boolean));

/** The files of a folder in examples/. */
export const exampleFiles = (name) =>
  Object.fromEntries(readdirSync(join(ROOT, 'examples', name)).map((file) => [file, read(`examples/${name}/${file}`)]));
