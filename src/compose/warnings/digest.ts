import { formatProblem, type Problem } from '../../base/errors.ts';
import { CONCERNS, concernOf, KEY_PATH } from './concern.ts';

export const ALL_WARNINGS_FLAG = '--all-warnings';

/** How many places of one cause are named, unless it is a grave one. */
const MOST_NAMED = 8;

/** The words that differ from one place of a cause to the next: quoted text, paths, variables and numbers. */
const PARTICULAR = /"[^"]*"|(?<=^|\s)(?:[.~]{0,2}\/\S+|\S*[A-Z]{2}[A-Z\d_]*|\S*[\d_/]\S*?|\.\w+)(?=[,:]?(?:\s|$))/g;

/** The places of one cause have the same words, apart from the names in their key's path and other particulars. */
function causeOf({ message, hint = '' }: Problem): string {
  const [path = ''] = KEY_PATH.exec(message) ?? [];
  const key = path
    .replace(/^(\w+)\.[^.[]+/, '$1')
    .replace(/\[\d+]/g, '')
    .replace(/\.(environment|labels|annotations|sysctls|ulimits|extra_hosts)\..*/, '.$1')
    .replace(/\.(networks|depends_on)\.[^.]+/, '.$1');
  return [key, message.slice(path.length).replace(PARTICULAR, ''), hint.replace(PARTICULAR, '')].join('\0');
}

const serviceOf = (message: string) => /^services\.([^.\s]+)/.exec(message)?.[1];

/** What sets a warning apart from the first of its cause. */
function subjectOf({ message, place }: Problem, first: Problem): string {
  const [path, service] = [KEY_PATH.exec(message)?.[0], serviceOf(message)];
  const shared = new Set(first.message.match(PARTICULAR));
  const own = message.match(PARTICULAR)?.filter((word) => !shared.has(word));
  if (service && service !== serviceOf(first.message)) return service;
  return path ?? own?.[0] ?? `line ${place?.line ?? '?'}`;
}

interface Digest {
  /** One for each cause, the gravest first. */
  readonly warnings: readonly Problem[];
  /** How many of the given ones it does not name. */
  readonly omitted: number;
}

/** Warnings as people read them. */
export function digestOf(all: readonly Problem[]): Digest {
  const causes = new Map<string, Problem[]>();
  const distinct = [...new Map(all.map((warning) => [formatProblem(warning), warning])).values()];
  for (const warning of distinct.filter((each) => concernOf(each) !== 'none')) {
    const cause = causeOf(warning);
    causes.set(cause, causes.get(cause) ?? []);
    causes.get(cause)?.push(warning);
  }
  let omitted = distinct.length;
  const warnings = [...causes.values()].flatMap(([first, ...others]) => {
    if (!first) return [];
    const subjects = others.map((each) => subjectOf(each, first));
    const all = [...new Set(subjects)];
    const named = all.slice(0, ['security', 'data'].includes(concernOf(first)) ? 4 * MOST_NAMED : MOST_NAMED);
    omitted -= 1 + subjects.filter((subject) => named.includes(subject)).length;
    if (others.length === 0) return first;
    const rest = all.length > named.length ? `, and ${all.length - named.length} more` : '';
    const likewise = `Likewise for ${named.join(', ')}${rest}.`;
    return { ...first, hint: first.hint ? `${first.hint} ${likewise}` : likewise };
  });
  const rank = (warning: Problem) => CONCERNS.indexOf(concernOf(warning));
  return { warnings: warnings.sort((a, b) => rank(a) - rank(b)), omitted };
}

/** Holds warnings back until `flush`, and then writes their digest, or with `showsAll` each of them. */
export function warningBuffer(write: (text: string) => void, showsAll: () => boolean) {
  let held: Problem[] = [];
  return {
    warn: (warning: Problem): void => void held.push(warning),
    flush(): void {
      if (held.length === 0) return;
      const { warnings, omitted } = showsAll() ? { warnings: held, omitted: 0 } : digestOf(held);
      held = [];
      const note =
        omitted > 0
          ? `Note: ${ALL_WARNINGS_FLAG} lists ${omitted} more, of the same causes or of no consequence\n`
          : '';
      write(warnings.map((warning) => `Warning: ${formatProblem(warning)}\n`).join('') + note);
    },
  };
}
