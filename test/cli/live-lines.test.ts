import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LiveLines } from '../../src/cli/live-lines.ts';
import { END_OF_WAIT, stateLine } from '../../src/package/installer/state-lines.ts';

/** What a terminal would show, without styles. */
function terminal(rows = 24) {
  let text = '';
  const write = (output) => {
    for (const [index, part] of String(output).split('\x1b[').entries()) {
      const [, up, rest] = index > 0 ? /^(?:(\d+)F|[?\d;]*[a-zJ])(.*)$/s.exec(part) : [part, undefined, part];
      if (up) text = (text.match(/.*\n/g) ?? []).slice(0, -Number(up)).join('');
      text += rest;
    }
  };
  const live = new LiveLines({ rows, write });
  return { live, take: (output) => live.take(Buffer.from(output)), shown: () => text };
}

test('each service keeps one line, under all other output', () => {
  const { live, take, shown } = terminal();
  take(stateLine('db', 'starting') + stateLine('web', 'waiting for db'));
  live.print('Creating service web\n');
  take(`${stateLine('db', 'ready')}Warning: slow\n`);
  expect(shown()).toBe('Creating service web\nWarning: slow\ndb: ready\nweb: waiting for db\n');
});

test('an unfinished line of another installer shows at once, and is not drawn over', () => {
  const { take, shown } = terminal();
  take(`${stateLine('db', 'starting')}Working..`);
  expect(shown()).toBe('Working..');
  take('.\n');
  expect(shown()).toBe('Working...\ndb: starting\n');
});

test('more services than the screen has lines are all shown in the end', () => {
  const { take, shown } = terminal(4);
  take(['a', 'b', 'c', 'd', 'e'].map((name) => stateLine(name, 'ready')).join(''));
  expect(shown()).toBe('and 3 more\nd: ready\ne: ready\n');
  take(END_OF_WAIT);
  expect(shown()).toBe('a: ready\nb: ready\nc: ready\nd: ready\ne: ready\n');
});

test('two waits give the same screen however their output is cut', () => {
  const failing = `${stateLine('web', 'starting')}${stateLine('web', 'failed: né')}${END_OF_WAIT}Error: web failed\n`;
  const output = Buffer.from(`${failing}${stateLine('web', 'starting')}${stateLine('web', 'ready')}${END_OF_WAIT}`);
  fc.assert(
    fc.property(fc.array(fc.nat(output.length)), (cuts) => {
      const { take, shown } = terminal();
      const ends = [...cuts.toSorted((a, b) => a - b), output.length];
      for (const [index, end] of ends.entries()) take(output.subarray(ends[index - 1] ?? 0, end));
      expect(shown()).toBe('web: failed: né\nError: web failed\nweb: ready\n');
    }),
    { seed: 1, numRuns: 200 },
  );
});
