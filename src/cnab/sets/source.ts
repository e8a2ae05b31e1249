import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { errorCode, type Place, type Problem, StowageError, systemReason } from '../../base/errors.ts';
import { homeFolder } from '../../clients/docker/config.ts';

/** In the order in which Docker App preferred them, where a source has several. */
export const SOURCE_KINDS = ['command', 'path', 'env', 'value'] as const;

export type Source = Readonly<Partial<Record<(typeof SOURCE_KINDS)[number], string>>>;

/** What a source's variables, paths and commands are looked up in. */
export interface SourceEnvironment {
  readonly env: NodeJS.ProcessEnv;
  readonly cwd: string;
  locate(path: string): string;
}

/** A credential or a parameter in a set. */
export interface SetEntry {
  readonly name: string;
  readonly source: Source;
  readonly place: Place;
  /** The keys of its source that count for nothing, to be warned of when it is read. */
  readonly ignored: readonly Problem[];
  readonly environment: SourceEnvironment;
}

const MOST_OUTPUT_BYTES = 16 * 1024 * 1024;

/** Fetches an entry's value. No error quotes a value, a command's arguments or its output. */
export function readSource({ name, source, place, environment }: SetEntry): Buffer {
  const refuse = (reason: string, hint?: string) =>
    new StowageError(`cannot get "${name}": ${reason}`, { code: 'failed', place, hint });
  const { command, path, env, value } = source;
  if (command) return runCommand(command, environment, refuse);
  if (path) {
    try {
      return readFileSync(environment.locate(expand(path, environment.env)));
    } catch (error) {
      throw refuse(`cannot read ${path}: ${systemReason(error)}`);
    }
  }
  const text = (env ? environment.env[env] : undefined) ?? (env ? value || undefined : value);
  if (text !== undefined) return Buffer.from(text);
  if (env) throw refuse(`the environment variable ${env} is not set`);
  throw refuse(`its source has none of ${SOURCE_KINDS.join(', ')}`);
}

const expand = (path: string, env: NodeJS.ProcessEnv) =>
  path
    .replace(/^~(?=\/)/, () => homeFolder(env))
    .replace(/\$(?:\{(\w+)\}|(\w+))/g, (_, braced, bare) => env[braced ?? bare] ?? '');

function runCommand(
  command: string,
  { env, cwd }: SourceEnvironment,
  refuse: (reason: string, hint?: string) => Error,
): Buffer {
  const [program = '', ...operands] = command.trim().split(/ +/);
  if (!program || command.includes('\0')) throw refuse('its command is not valid');
  const { error, status, signal, stdout, stderr } = spawnSync(program, operands, {
    env,
    cwd,
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: MOST_OUTPUT_BYTES,
  });
  if (errorCode(error) === 'ENOBUFS') throw refuse('its command printed more than 16 MiB');
  if (error) {
    const reason = errorCode(error) === 'ENOENT' ? 'is not installed' : `cannot be run (${errorCode(error)})`;
    throw refuse(`the program of its command ${reason}`, 'A command is split on spaces and run without a shell.');
  }
  if (status === 0) return Buffer.concat([stdout, stderr]);
  const ending = signal ? `was ended by ${signal}` : `exited with status ${status}`;
  throw refuse(`${program} ${ending}`, 'Run it yourself to see why: its output may hold the secret.');
}
