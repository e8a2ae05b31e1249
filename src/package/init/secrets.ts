import type { Warn } from '../../base/errors.ts';
import type { TreeFile } from '../../base/files/tree.ts';
import { decodeText } from '../../base/text/decode.ts';
import { shellWord } from '../../base/text/shell.ts';
import type { Project } from '../../compose/model.ts';
import type { TextDefaults } from './defaults.ts';
import type { SourceProject } from './project.ts';

const SECRET_NAME = /passw|passphrase|secret|token|credential|apikey|(?:^|[_.-])(?:pass|pwd?|key)(?:$|[_.-])/i;
const URL_WITH_PASSWORD = /:\/\/[^/\s:@]*:[^/\s@]+@/;
const ENV_ENTRY = /^[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*=(.*)$/gm;
const READABLE = 'Anyone who gets the package or its image can read them';

export const looksSecret = (name: string, value: string) =>
  value.trim() !== '' && (SECRET_NAME.test(name) || URL_WITH_PASSWORD.test(value));

/** Text in quotes that is given to a name such as `DB_PASSWORD`, or is the default of a variable of that name. */
const QUOTED_SECRET =
  /(passw(or)?d|secret|token|(api|secret|private)[_-]?key)["']?[ \t]{0,9}(=>?|[:,])[ \t]{0,9}["'][^\s"'$<{][^\s"']{3,200}["']/i;

/** Settings are often written in a programming language. The words follow the file's name. */
export const signInCode = ({ path, read }: TreeFile): string | undefined =>
  /\.(py|rb|php|lua|[cm]?[jt]s)$/.test(path) && QUOTED_SECRET.test(read().toString('latin1', 0, 2 ** 20))
    ? 'seems to hold a password'
    : undefined;

/** Says how to supply each secret, since none is packed. */
export function warnOfUnpackedSecrets(source: SourceProject, { secrets, placeOf }: Project, warn: Warn): void {
  for (const [name, { file, environment }] of secrets) {
    if (file === undefined && environment === undefined) continue;
    const path = file === undefined ? 'PATH' : shellWord(source.locate(file));
    warn({
      message: `the secret "${name}" is not packed`,
      place: placeOf(['secrets', name]),
      hint: `Supply it with: docker-app install --credential-file ${name}=${path}`,
    });
  }
}

/** Says which passwords are in the package. Drops those that nothing uses. */
export function reviewSecrets(
  source: SourceProject,
  { secrets }: Project,
  { attachments, defaults }: { readonly attachments: readonly TreeFile[]; readonly defaults: TextDefaults },
  warn: Warn,
): TextDefaults {
  const envPaths = new Set(source.files.filter(({ kind }) => kind === 'env_file').map(({ path }) => path));
  const envFiles = attachments
    .filter(({ path }) => envPaths.has(path) || envPaths.has(path.replaceAll('parent/', '../')))
    .map(({ path, read }) => ({ path, text: decodeText(read(), path) }));
  for (const { path, text } of envFiles) {
    const names = [...text.matchAll(ENV_ENTRY)].flatMap(([, name = '', value = '']) =>
      looksSecret(name, value) ? name : [],
    );
    if (names.length === 0) continue;
    warn({ message: `the packed file ${path} seems to hold passwords: ${names.join(', ')}`, hint: `${READABLE}.` });
  }

  const isUsed = (name: string) =>
    source.variables.some((use) => use.name === name) ||
    envFiles.some(({ text }) => text.includes(`$${name}`) || text.includes(`\${${name}`));
  const feedsSecret = (name: string) => [...secrets.values()].some(({ environment }) => environment === name);
  const sensitive = [...source.dotenv]
    .filter(([name, value]) => looksSecret(name, value) || feedsSecret(name))
    .map(([name]) => name);
  const [kept, dropped] = [sensitive.filter(isUsed), sensitive.filter((name) => !isUsed(name))];
  if (kept.length > 0) {
    warn({
      message: `values from .env that look like passwords are now defaults: ${kept.join(', ')}`,
      hint: `${READABLE}: erase their values in the package, and give them at install time.`,
    });
  }
  return new Map([...defaults].filter(([name]) => !dropped.includes(name)));
}
