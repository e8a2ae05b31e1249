const NANOSECONDS = new Map([
  ['ns', 1],
  ['us', 1e3],
  ['µs', 1e3],
  ['μs', 1e3],
  ['ms', 1e6],
  ['s', 1e9],
  ['m', 60e9],
  ['h', 3600e9],
]);

/** `1m30s` in nanoseconds. */
export function parseDuration(text: string): number | undefined {
  if (text === '0') return 0;
  let [total, end] = [0, 0];
  for (const [part, amount, unit = ''] of text.matchAll(/(\d+(?:\.\d*)?|\.\d+)([^\d.]+)/gy)) {
    total += Math.round(Number(amount) * (NANOSECONDS.get(unit) ?? Number.NaN));
    end += part.length;
  }
  return end > 0 && end === text.length && total < 2 ** 63 ? total : undefined;
}

/** As Docker writes durations: `500ms`, `1m30s`, `1h0m0s`. */
export function formatDuration(nanoseconds: number): string {
  if (nanoseconds === 0) return '0s';
  if (nanoseconds < 1e3) return `${nanoseconds}ns`;
  if (nanoseconds < 1e6) return `${nanoseconds / 1e3}µs`;
  if (nanoseconds < 1e9) return `${nanoseconds / 1e6}ms`;
  const rest = nanoseconds % 60e9;
  const minutes = Math.round((nanoseconds - rest) / 60e9);
  const seconds = `${(rest / 1e9).toFixed(9).replace(/\.?0+$/, '')}s`;
  if (minutes === 0) return seconds;
  return `${minutes >= 60 ? `${Math.floor(minutes / 60)}h` : ''}${minutes % 60}m${seconds}`;
}

/** `512M`, `1.5gb` or `64MiB` in bytes. Every unit is a power of 1024, as it is for Docker. */
export function parseSize(text: string): number | undefined {
  const match = /^(\d+(?:\.\d*)?|\.\d+) ?(?:([kmgtp])(?:i?b)?|b)?$/.exec(text.toLowerCase());
  if (!match) return undefined;
  const bytes = Math.floor(Number(match[1]) * 1024 ** ' kmgtp'.indexOf(match[2] ?? ' '));
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}
