// The secrets that a template asks to have made, with `x-generate: true` beside their `file`.
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { StowageError } from '../../base/errors.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import { memberOf, type SourceText } from '../../base/yaml/tree.ts';
import { patternFor } from '../../package/forms/ignore-file.ts';
import { gitIgnored } from '../../package/init/git-ignored.ts';
import { fragmentOf, type Output } from './compose/fragment-names.ts';
import { type Entry, entryOf } from './tree.ts';

export function secretsIn(compose: SourceText) {
  const section = memberOf(parseYaml(compose), 'secrets');
  return section?.kind === 'map' ? section.entries : new Map<string, never>();
}

/** The path of each, by the secret's key. */
export function passwordFiles(output: Output): Map<string, string> {
  const fragments = (['main', 'override', 'production'] as const).flatMap((role) => fragmentOf(output, role) ?? []);
  const files = fragments
    .flatMap((fragment) => [...secretsIn(fragment)])
    .flatMap(([key, { value }]) => {
      const [mark, file] = [memberOf(value, 'x-generate'), memberOf(value, 'file')];
      if (!mark || (mark.kind === 'scalar' && mark.text === 'false')) return [];
      const written = file?.kind === 'scalar' ? posix.normalize(file.text) : '';
      const path = written.replaceAll('$$', '$');
      const isLiteral = !/[$\\]/.test(written.replaceAll('$$', ''));
      if (mark.kind === 'scalar' && mark.text === 'true' && path.startsWith(`${output.name}/`) && isLiteral)
        return [[key, path] as const];
      throw new StowageError(`x-generate must be true, with a file in the folder ${output.name}`, {
        place: mark.place,
        hint: "Tell the template's author.",
      });
    });
  return new Map(files);
}

/** Compose mounts a secret with its file's mode, and a container's user must be able to read it. */
export const newPassword = (): Entry => entryOf(randomBytes(32).toString('hex'));

/** Keeps each out of git where its template does not, and says whether there was any such. */
export function ignorePasswords(staging: string, output: Output): boolean {
  const isIgnored = gitIgnored(staging);
  const files = [...passwordFiles(output).values()]
    .map((path) => join(staging, path))
    .filter((file) => !isIgnored(file, false));
  for (const file of files) {
    mkdirSync(dirname(file), { recursive: true });
    appendFileSync(join(dirname(file), '.gitignore'), `\n/${patternFor(basename(file))}\n`);
  }
  return files.length > 0;
}
