import { spawnSync } from 'node:child_process';
import { setImmediate } from 'node:timers/promises';

const ROUNDS = Number(process.env.ROUNDS || 10);
if (!Number.isInteger(ROUNDS) || ROUNDS < 1) throw new Error('ROUNDS must be a whole number from 1 up');

let interrupted = false;
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (interrupted = true));

/** Runs a command to its end and times it. A failure throws, so that it never counts as a fast run. */
export const run = (...command) => runIn(undefined, ...command);

export function runIn(cwd, ...command) {
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command[0], command.slice(1), { cwd, maxBuffer: 1 << 28 });
  const ms = performance.now() - start;
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? stderr}`);
  return { ms, stdout: String(stdout), stderr: String(stderr) };
}

/** As `run`, with the peak resident memory of the largest process, from GNU time. */
export function runWithMemory(...command) {
  const result = run('/usr/bin/time', '--format=\n%M', ...command);
  return { ...result, mb: (Number(result.stderr.trim().split('\n').at(-1)) * 1024) / 1e6 };
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Gives each contender a turn in every round, so that a change in the machine's load reaches them all. A turn returns
 * named figures; the result has their medians. The first round only warms the caches. Work that takes many seconds
 * gets a `share` of the rounds, and none to warm up.
 */
export async function race(contenders, { share = 1 } = {}) {
  const entries = Object.entries(contenders).filter(([, turn]) => turn);
  const samples = Object.fromEntries(entries.map(([name]) => [name, []]));
  for (let round = share < 1 ? 1 : 0; round <= Math.ceil(ROUNDS * share); round++) {
    for (const [name, turn] of round % 2 ? entries.toReversed() : entries) {
      await setImmediate();
      if (interrupted) throw new Error('interrupted');
      const figures = await turn();
      if (round > 0) samples[name].push(figures);
    }
  }
  const medians = (turns) =>
    Object.fromEntries(
      Object.keys(turns[0])
        .filter((key) => typeof turns[0][key] === 'number')
        .map((key) => [key, median(turns.map((figures) => figures[key]))]),
    );
  return Object.fromEntries(entries.map(([name]) => [name, medians(samples[name])]));
}

export const method = `Medians of up to ${ROUNDS} interleaved rounds`;
