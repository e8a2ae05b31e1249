import type { Project, Service } from '../../model.ts';
import { packagePath } from '../../paths.ts';
import { originOf } from '../folders/volumes.ts';
import type { ManifestOptions } from './context.ts';
import { portsOfProduct } from './known-ports.ts';

// Compose needs no list of ports, so few files have one. What a service is told to do shows which are in use.

export interface Mention {
  /** From `NAME:PORT`, and from the scheme of a URL. */
  readonly ports: Set<number>;
  /** Whether it stands where only a host can, and is not just the same word. */
  isCertain: boolean;
  /** Whether a variable holds its port. */
  hasHiddenPort: boolean;
}

/** What a service's commands, environment, healthcheck and settings files say. */
export interface Reading {
  /** By the name in lower case. Those in the healthcheck come first. */
  readonly mentions: ReadonlyMap<string, Mention>;
  readonly checkedNames: ReadonlySet<string>;
  /** Numbers that look like ports, whether its own or another's. */
  readonly ports: readonly number[];
  readonly checkedPorts: readonly number[];
  readonly mentionsUdp: boolean;
}

const LARGEST_SETTINGS_FILE = 128 * 1024;
const MOST_SETTINGS_FILES = 50;
/** A database and its user are often called as their service is. */
const NO_HOST = /(USER(NAME)?|PASSWORD|DB|DATABASE|DB_?NAME)$/i;
const PORT = /(?:port["']?[ =:]{1,3}["']?|listen {1,9}|(?<![\w-])-[a-z]{0,3}p ?|:)(\d{2,5})(?![\w.@:-])/gi;
/** As in `python -m http.server 8000`. */
const BARE_PORT = /(?<= )(?<!(?:sleep|timeout) )(\d{4,5})(?![\w.@:-])/g;

export const isPort = (number: number) => Number.isInteger(number) && number > 0 && number < 65536;

/** `texts` is the project to take the words from, and `isName` tells the host names from other words. */
export function openReader(
  project: Project,
  texts: Partial<Pick<Project, 'services' | 'configs'>>,
  options: ManifestOptions,
  isName: (word: string) => boolean,
): (key: string) => Reading {
  const files = new Map<string, Scan>();
  function scanFile({ path, data }: SettingsFile): Scan {
    const isText = data && data.length <= LARGEST_SETTINGS_FILE && !data.includes(0);
    const scanned = files.get(path) ?? scan(isText ? data.toString() : '', isName);
    files.set(path, scanned);
    return scanned;
  }

  return (key) => {
    const { entrypoint, command, environment = [], healthcheck, configs = [] } = texts.services?.get(key) ?? {};
    const test = healthcheck?.test ?? options.imageFacts?.(key)?.healthcheck?.test ?? [];
    const check = withoutProgram(test.slice(1));
    const variables = [...environment].filter(([name, value]) => value && (value.includes(':') || !NO_HOST.test(name)));
    const checkedVariables = variables.filter(([name]) => check.includes(`$${name}`) || check.includes(`\${${name}`));
    const line = `${withoutProgram(entrypoint)} ${withoutProgram(command)}`;
    const checked = scan([check, ...checkedVariables.map(([, value]) => value)].join('\n'), isName);
    const scans = [
      checked,
      scan([line, ...variables.map((entry) => entry.join('='))].join('\n'), isName),
      ...configs.map(({ source }) => scan(texts.configs?.get(source)?.content ?? '', isName)),
      ...settingsFiles(project, project.services.get(key) ?? {}, options).map(scanFile),
    ];
    const checkedPorts = [...checked.ports, ...numbersIn(check, BARE_PORT)];
    return {
      mentions: joined(scans.flatMap(({ mentions }) => [...mentions])),
      checkedNames: new Set(checked.mentions.keys()),
      ports: [...new Set([...checkedPorts, ...scans.flatMap(({ ports }) => ports), ...numbersIn(line, BARE_PORT)])],
      checkedPorts,
      mentionsUdp: / -[a-z]?u[a-z]? /.test(line) || scans.some(({ mentionsUdp }) => mentionsUdp),
    };
  };
}

/** A program is often called as its service is. */
const withoutProgram = (words: readonly string[] = []) => words.join(' ').replace(/^[\w./]\S*/, '');

interface SettingsFile {
  readonly path: string;
  readonly data?: Buffer;
}

function settingsFiles({ configs }: Project, service: Service, options: ManifestOptions): SettingsFile[] {
  const granted = (service.configs ?? []).flatMap(({ source }) => {
    const file = configs.get(source)?.file;
    return (file && packagePath(file)) || [];
  });
  return [
    ...granted.slice(0, MOST_SETTINGS_FILES).map((path) => ({ path, data: options.readFile(path) })),
    ...(service.volumes ?? []).flatMap((mount) => originOf(mount)?.packed?.files.slice(0, MOST_SETTINGS_FILES) ?? []),
  ];
}

type Scan = Pick<Reading, 'mentions' | 'ports' | 'mentionsUdp'>;

function scan(text: string, isName: (word: string) => boolean): Scan {
  const mentions: [string, Mention][] = [];
  const withoutPeers = text.replace(/([\w.-]+)(:\d+)?/g, (whole, word: string, _port, at: number) => {
    const name = word.toLowerCase().replace(/\.$/, '');
    if (!isName(name)) return whole;
    const end = at + word.length;
    const mention = mentionBetween(text.slice(Math.max(0, at - 200), at), text.slice(end, end + 200));
    if (mention) mentions.push([name, mention]);
    return word;
  });
  return { mentions: joined(mentions), ports: numbersIn(withoutPeers, PORT), mentionsUdp: /udp/i.test(text) };
}

/** Nothing for a word that is a step of a path, a scheme, a variable, a key of YAML or the user in a URL. */
function mentionBetween(before: string, after: string): Mention | undefined {
  if (/(?<!\/)\/$/.test(before) || /^(=|:\/\/|:\s|:[^\s/@]*@)/.test(after)) return undefined;
  const scheme = /\b([a-z]+)(\+\w+)?:\/\/([^\s/]*@)?$/.exec(before)?.[1];
  const hasPort = after.startsWith(':');
  const ports = hasPort ? numbersIn(after, /^:(\d{1,5})(?!\w)/g) : portsOfProduct(scheme ?? '');
  return {
    ports: new Set(ports),
    isCertain: ports.length > 0 || scheme !== undefined || /(host|addr(ess)?|bind|-h)["']?[ =]["']?$/i.test(before),
    hasHiddenPort: after.startsWith(':_'),
  };
}

const numbersIn = (text: string, pattern: RegExp) =>
  [...new Set(Array.from(text.matchAll(pattern), ([, digits]) => Number(digits)))].filter(isPort);

function joined(all: readonly (readonly [string, Mention])[]): Map<string, Mention> {
  const byName = new Map<string, Mention>();
  for (const [name, { ports, isCertain, hasHiddenPort }] of all) {
    const whole = byName.get(name) ?? { ports: new Set(), isCertain, hasHiddenPort };
    for (const port of ports) whole.ports.add(port);
    whole.isCertain ||= isCertain;
    whole.hasHiddenPort ||= hasHiddenPort;
    byName.set(name, whole);
  }
  return byName;
}
