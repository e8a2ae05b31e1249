const amount = (value, unit) => `${value.toFixed(value < 10 ? 2 : 0)} ${unit}`;

export function printLine(work, ours, peer, ratio, target, verdict) {
  console.log(
    [work.padEnd(42), ours.padStart(8), peer.padEnd(30), ratio.padStart(5), target.padEnd(14), verdict].join('  '),
  );
}

export function printRatio(work, ours, [peer, theirs], most, unit = 'ms') {
  const ratio = ours / theirs;
  const verdict = ratio <= most ? 'holds' : 'MISSED';
  printLine(work, amount(ours, unit), `${peer} ${amount(theirs, unit)}`, ratio.toFixed(2), `at most ${most}`, verdict);
}

export function printSize(work, mb, limit) {
  printLine(work, amount(mb, 'MB'), '', '', `under ${limit} MB`, mb < limit ? 'holds' : 'MISSED');
}

/** For ten times the input. */
export function printGrowth(work, large, [name, small]) {
  printRatio(`${work}: time`, large.ms, [name, small.ms], 10);
  printRatio(`${work}: memory`, large.mb, [name, small.mb], 10, 'MB');
}
