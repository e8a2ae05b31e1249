import { StowageError } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { InterpolateOptions } from './interpolate.ts';

export const USAGE = `Usage: interpolator -source PATH -destination PATH [FLAGS]

Renders a file or folder of templates with a service's configuration.

  -source PATH            File or folder to read
  -destination PATH       File or folder to write; it may be the source
  -config FILE            JSON configuration (default /run/configuration)
  -skip-template [GLOBS]  Copy unchanged: all files, or those that match, as in "*.png,*.html"
  -strict                 Fail on a missing parameter, rather than warn
  -engine NAME            go (default) or handlebars
  -version                Print the version
`;

interface Flags extends Required<Omit<InterpolateOptions, 'context' | 'warn' | 'adviseSkip'>> {
  readonly config: string;
}

const WITH_VALUE = ['source', 'destination', 'config', 'engine'];
const NAMES = [...WITH_VALUE, 'skip-template', 'strict', 'version', 'help', 'h'];
const SEE_HELP = 'See "interpolator -help".';

/** Reads flags as Go does: one dash or two, `-x v` or `-x=v`, and the last one wins. */
export function parseFlags(args: readonly string[]): Flags | 'help' | 'version' {
  const pairs = readPairs(args);
  const last = new Map(pairs);
  if (last.has('help') || last.has('h')) return 'help';
  if (last.has('version')) return 'version';

  const path = (name: string, fallback?: string) => {
    const value = last.get(name) ?? fallback;
    if (!value) throw new StowageError(`-${name} needs a path`, { hint: SEE_HELP });
    return value;
  };
  const engine = last.get('engine') ?? 'go';
  if (engine !== 'go' && engine !== 'handlebars') {
    throw new StowageError(`-engine must be go or handlebars, got "${engine}"`);
  }
  const strict = parseBoolean(last.get('strict') ?? 'false');
  if (strict === undefined) throw new StowageError(`-strict must be true or false, got "${last.get('strict')}"`);
  return {
    source: path('source'),
    destination: path('destination'),
    config: path('config', '/run/configuration'),
    skip: parseSkip(pairs.filter(([name]) => name === 'skip-template').map(([, value]) => value)),
    strict,
    engine,
  };
}

function readPairs(args: readonly string[]): [name: string, value: string][] {
  const pairs: [string, string][] = [];
  const rest = [...args];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (arg === '--' && rest.length === 0) break;
    const [, name, attached] = /^--?([^-=][^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    if (name === undefined) throw new StowageError(`unexpected argument "${arg}"`, { hint: SEE_HELP });
    if (!NAMES.includes(name)) {
      const spellings = NAMES.map((known) => `-${known}`);
      throw new StowageError(`unknown flag -${name}`, { hint: didYouMean(`-${name}`, spellings) ?? SEE_HELP });
    }
    const takesNext = WITH_VALUE.includes(name) || (rest[0] !== undefined && !rest[0].startsWith('-'));
    const value = attached ?? (takesNext ? rest.shift() : 'true');
    if (value === undefined) throw new StowageError(`-${name} needs a value`, { hint: SEE_HELP });
    pairs.push([name, value]);
  }
  return pairs;
}

function parseBoolean(text: string): boolean | undefined {
  if (/^(?:1|t|true)$/i.test(text)) return true;
  return /^(?:0|f|false)$/i.test(text) ? false : undefined;
}

/** Globs add up, and a boolean starts afresh. */
function parseSkip(values: readonly string[]): Flags['skip'] {
  let skip: Flags['skip'] = false;
  for (const value of values) {
    const earlier: readonly string[] = typeof skip === 'boolean' ? [] : skip;
    // A comma within braces belongs to its glob: *.{png,jpg}
    const globs = value.split(/,(?![^{]*\})/).map((glob) => glob.trim());
    skip = parseBoolean(value) ?? [...earlier, ...globs.filter(Boolean)];
  }
  return skip;
}
