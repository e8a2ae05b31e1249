import { steadyMs } from '../base/clock.ts';
import { printable } from '../base/text/printable.ts';
import type { Progress, ProgressEvent } from '../clients/oci/content.ts';
import { shortDigest } from '../clients/oci/descriptor.ts';
import { eraseLines, type Screen } from './screen.ts';

const REDRAW_MS = 100;
const BAR_WIDTH = 24;
const OUTCOMES = { copied: 'copied', mounted: 'mounted', exists: 'already there', skipped: 'foreign layer, left out' };

/**
 * One line for each finished blob, and on a terminal a bar below for each that is under way. A bar is gone when its
 * blob ends or fails, so there is nothing to close.
 */
export function terminalProgress(screen: Screen = process.stderr, env = process.env): Progress {
  const drawsBars = screen.isTTY && env.TERM !== 'dumb';
  const active = new Map<string, ProgressEvent>();
  let [drawnLines, drawnAt] = [0, 0];

  return (event) => {
    const { state, descriptor } = event;
    const key = `${event.label} ${descriptor.digest}`;
    const isUpdate = state === 'copying' && active.has(key);
    if (state === 'copying') active.set(key, event);
    else active.delete(key);
    const isDone = state !== 'copying' && state !== 'failed';
    const line = isDone ? `${nameOf(event)}: ${OUTCOMES[state]} (${formatSize(descriptor.size)})\n` : '';
    if (!drawsBars) return void (line && screen.write(line));

    if (isUpdate && steadyMs() - drawnAt < REDRAW_MS) return;
    // A bar that wrapped would take more lines than are erased.
    const bars = [...active.values()].map((each) => `${barOf(each).slice(0, (screen.columns || 80) - 1)}\n`);
    screen.write(`${eraseLines(drawnLines)}${line}${bars.join('')}`);
    [drawnLines, drawnAt] = [bars.length, steadyMs()];
  };
}

const nameOf = ({ descriptor, label }: ProgressEvent) =>
  `${label ? `${printable(label)} ` : ''}${shortDigest(descriptor.digest)}`;

function barOf({ descriptor: { digest, size }, bytes, label = '' }: ProgressEvent): string {
  const bar = '='.repeat(Math.floor(BAR_WIDTH * Math.min(1, bytes / (size || 1)))).padEnd(BAR_WIDTH);
  return `${shortDigest(digest)} [${bar}] ${formatSize(bytes)} / ${formatSize(size)} ${printable(label)}`.trimEnd();
}

function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  const [unit, scale] = bytes < 999_950 ? ['kB', 1e3] : bytes < 999_950_000 ? ['MB', 1e6] : ['GB', 1e9];
  return `${(bytes / scale).toFixed(1)} ${unit}`;
}
