import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { execa } from 'execa';
import { StowageError } from '../../src/base/errors.ts';
import { configFolder } from '../../src/clients/docker/config.ts';
import { ROOT } from '../project.ts';
import type { Reach } from '../rig.ts';

/** A shell in an empty folder. What it prints is exactly what it runs. */
export interface Terminal {
  /** Prints the command and its output. Fails unless it succeeds and its output matches. */
  type(command: string, expected?: RegExp): Promise<void>;
  /** The same, but repeats the command until it does. */
  typeUntil(command: string, expected: RegExp): Promise<void>;
  /** Runs a command unseen. Gives its stdout, or `undefined` if it fails. */
  ask(command: string): Promise<string | undefined>;
  /** Runs this unseen when the terminal closes, whatever happened. The last one given runs first. */
  finally(command: string): void;
}

const PATIENCE_MS = 90_000;

/** What the Docker CLI needs to reach the user's current context. Claims are not among it, so they stay private. */
const CONNECTION_FILES = ['config.json', 'contexts', 'cli-plugins', 'ca.pem', 'cert.pem', 'key.pem'];

/** The Docker CLI says this on every build where BuildKit is missing. */
const BUILDER_NOTICE = /^DEPRECATED: The legacy builder.*?\n\n/ms;

async function furnish(home: string) {
  const [cwd, config] = [join(home, 'project'), join(home, 'docker')];
  await Promise.all([mkdir(cwd), mkdir(config)]);
  await symlink(join(ROOT, 'examples'), join(cwd, 'examples'));
  for (const name of CONNECTION_FILES) {
    const original = join(configFolder(), name);
    if (existsSync(original)) await symlink(original, join(config, name));
  }
  const PATH = [join(ROOT, 'dist/bin'), process.env.PATH].join(delimiter);
  const env = { PATH, DOCKER_CONFIG: config, DOCKER_TARGET_CONTEXT: undefined, DOCKER_STACK_ORCHESTRATOR: undefined };
  return { cwd, env };
}

export async function withTerminal(reach: Reach, interrupted: AbortSignal, use: (terminal: Terminal) => Promise<void>) {
  const home = await mkdtemp(join(tmpdir(), 'stowage-demo-'));
  const place = await furnish(home);
  const lastWords: string[] = [];
  const run = (command: string, cancelSignal?: AbortSignal) =>
    execa(...reach('sh', '-c', command), {
      ...place,
      stdin: 'ignore',
      all: true,
      reject: false,
      cancelSignal,
      forceKillAfterDelay: 10_000,
    });

  async function show(command: string, expected: RegExp | undefined, patience: number): Promise<void> {
    interrupted.throwIfAborted();
    console.log(`$ ${command}`);
    const deadline = Date.now() + patience;
    for (;;) {
      // With `exec`, an interruption reaches the command itself, not a shell around it.
      const { failed, stdout, all } = await run(`exec ${command}`, interrupted);
      interrupted.throwIfAborted();
      const right = !failed && (expected?.test(stdout) ?? true);
      if (right || Date.now() >= deadline) {
        if (all) console.log(all.replace(BUILDER_NOTICE, ''));
        if (right) return;
        throw new StowageError(failed ? 'the last command failed' : `the last output does not match ${expected}`);
      }
      await setTimeout(250);
    }
  }

  try {
    await use({
      type: (command, expected) => show(command, expected, 0),
      typeUntil: (command, expected) => show(command, expected, PATIENCE_MS),
      ask: (command) => run(command).then(({ failed, stdout }) => (failed ? undefined : stdout)),
      finally: (command) => lastWords.unshift(command),
    });
  } finally {
    for (const command of lastWords) {
      const { failed, all } = await run(command);
      if (failed) console.error(`Warning: could not clean up with "${command}": ${all}`);
    }
    await rm(home, { recursive: true, force: true });
  }
}
