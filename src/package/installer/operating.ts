// What docker-app and the run tool agree on about the services of a running installation.
import * as v from 'valibot';
import { type Problem, StowageError, throwProblems } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import { parseDuration } from '../../compose/syntax/units.ts';

/** One line that a service has printed. Another tool's bundle gives only the `text`. */
export interface LogLine {
  /** Its key in the Compose file. */
  readonly service?: string;
  /** Only where there are several. */
  readonly replica?: string;
  /** In UTC, such as `2026-01-31T12:00:00.000000000Z`. */
  readonly time?: string;
  readonly text: string;
}

const optionalText = v.optional(v.string());

export const logLineSchema: v.GenericSchema<unknown, LogLine> = v.object({
  service: optionalText,
  replica: optionalText,
  time: optionalText,
  text: v.string(),
});

export const prefixOf = ({ service = '', replica }: Pick<LogLine, 'service' | 'replica'>): string =>
  replica === undefined ? service : `${service}.${replica}`;

/** Gives a function that puts its prefix before a line. Prefixes are padded to the longest so far. */
export function logFormatter({ timestamps = false } = {}): (line: LogLine) => string {
  let width = 0;
  return (line) => {
    const prefix = prefixOf(line);
    width = Math.max(width, prefix.length);
    return `${prefix && `${prefix.padEnd(width)} | `}${timestamps && line.time ? `${line.time} ` : ''}${line.text}\n`;
  };
}

/** The end of a pod's name: what its controller made up, or its number. */
export const replicaOfPod = (name: string): string => name.slice(name.lastIndexOf('-') + 1);

/** A task's slot, which in a job counts from 0. One of a global service goes by its node. */
export function replicaOfTask(mode: { Replicated?: object; ReplicatedJob?: object }, slot = 0, node = ''): string {
  if (mode.ReplicatedJob) return `${slot + 1}`;
  return mode.Replicated ? `${slot}` : node;
}

/** A time with no zone is local, and so is a date. */
export function parseSince(text: string, origin: string): Date {
  const ago = parseDuration(text);
  const [, day, time = 'T00:00'] = /^(\d{4}-\d\d-\d\d)([T ]\d\d:\d\d.*)?$/.exec(text) ?? [];
  const isRealDay = day !== undefined && new Date(day).toJSON()?.startsWith(day);
  const date = new Date(ago !== undefined && ago >= 0 ? Date.now() - ago / 1e6 : isRealDay ? day + time : Number.NaN);
  if (!Number.isNaN(date.getTime())) return date.getTime() < 0 ? new Date(0) : date;
  throw new StowageError(`${origin} must be a duration or a time, got "${text}"`, {
    code: 'invalid-value',
    hint: 'Write it as in 10m, 1h30m or 2026-01-31T12:00:00Z.',
  });
}

/** Nothing stands for all lines. */
export function parseTail(text: string, origin: string): number | undefined {
  if (text === 'all') return undefined;
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new StowageError(`${origin} must be a number of lines or "all", got "${text}"`, { code: 'invalid-value' });
}

export function checkServiceNames(installation: string, names: readonly string[], known: readonly string[]): void {
  if (known.length === 0) {
    throw new StowageError(`installation "${installation}" has no services on its cluster`, {
      code: 'not-found',
      hint: `See "docker-app status ${installation}".`,
    });
  }
  const unknown = (name: string): Problem => ({
    message: `installation "${installation}" has no service "${name}"`,
    hint:
      didYouMean(name.replace(`${installation}_`, ''), known) ?? `It has: ${[...new Set(known)].sort().join(', ')}.`,
  });
  throwProblems(names.filter((name) => !known.includes(name)).map(unknown), 'not-found');
}
