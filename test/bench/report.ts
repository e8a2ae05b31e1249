const HEADINGS = ['Work, services', 'ms', 'Against', 'Ratio', 'Target'];

const rows = [];
const sizes = [];

const boldIf = (isMissed, text) => (isMissed ? `**${text}**` : text);

/** `theirs` is undefined for a peer that is not installed. A row with no target explains another. */
export function addRatio(work, ours, [peer, theirs], most) {
  const ratio = theirs === undefined ? '' : (ours / theirs).toFixed(2);
  rows.push([
    work,
    ours.toFixed(0),
    ratio ? peer : `${peer} (absent)`,
    boldIf(ratio > most, ratio),
    String(most ?? ''),
  ]);
}

/** For ten times the input, which may take ten times the time and the memory. */
export function addGrowth(work, large, [name, small]) {
  addRatio(work, large.ms, [name, small.ms], 10);
  const memory = large.mb / small.mb;
  if (memory > 10) addRatio(`${work}: MB`, large.mb, [name, small.mb], 10);
}

export function addSize(what, mb, limit) {
  sizes.push(`${what} ${boldIf(mb >= limit, mb.toFixed(mb < 1 ? 3 : 0))} (${limit})`);
}

/** The Markdown that docs/performance.md holds. */
export function formatReport() {
  const widths = HEADINGS.map((_, column) => Math.max(3, ...[HEADINGS, ...rows].map((row) => row[column].length)));
  const pad = (cell, column) => cell.padEnd(widths[column]);
  const rule = widths.map((width) => '-'.repeat(width));
  const table = [HEADINGS, rule, ...rows].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
  return [rows.length > 0 && table, sizes.length > 0 && `In MB, with limits: ${sizes.join(', ')}.`]
    .filter(Boolean)
    .join('\n\n');
}
