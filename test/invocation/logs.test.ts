import fc from 'fast-check';
import { expect, test } from 'vitest';
import { printBacklog } from '../../invocation/logs/backlog.ts';
import { Cursor } from '../../invocation/logs/cursor.ts';
import { readEntries } from '../../invocation/logs/entries.ts';
import { followLogs } from '../../invocation/logs/follow.ts';
import { finderOf, withSignatures } from '../../invocation/swarm/secret-signatures.ts';
import { parseSince, parseTail } from '../../src/package/installer/operating.ts';

const stamped = (second, text) => `2026-01-31T12:00:0${second}.5Z ${text}\n`;

async function* chunksOf(...texts) {
  for (const text of texts) yield { stream: 'stdout', data: Buffer.from(text) };
}

const source = (id, service, lines, more = {}) => ({
  id,
  service,
  isRunning: false,
  state: 'ended',
  runs: [async () => chunksOf(...lines)],
  ...more,
});

function sink() {
  const [cursors, printed] = [new Map(), []];
  return {
    printed,
    cursorOf: ({ id }) => cursors.get(id) ?? cursors.set(id, new Cursor()).get(id),
    print: ({ service }, { data }) => printed.push(`${service} ${data}`),
    fail: ({ service }, error) => printed.push(`${service} fails: ${error.message}`),
  };
}

test('lines are whole wherever the chunks are cut, and their times are in UTC', async () => {
  const bytes = Buffer.from('2026-01-31T13:00:00.25+01:00 grüß\r\n2026-01-31T12:00:01Z no end');
  for (let cut = 0; cut <= bytes.length; cut++) {
    const entries = (await Array.fromAsync(readEntries(chunksOf(bytes.subarray(0, cut), bytes.subarray(cut))))).flat();
    expect(entries.map(({ time, data }) => `${time} ${data}`)).toEqual([
      '2026-01-31T12:00:00.250000000Z grüß',
      '2026-01-31T12:00:01.000000000Z no end',
    ]);
  }
});

test("the backlog is in the order of time, its tail spans a replica's containers, and a failure hides no other", async () => {
  const output = sink();
  const sources = [
    source('1', 'web', [stamped(1, 'a'), stamped(2, 'b')]),
    source('2', 'db', [stamped(3, 'c')]),
    source('3', 'web', [stamped(4, 'd')]),
    source('4', 'lost', ['node is not available\n']),
  ];
  await printBacklog(sources, output, 2);
  expect(output.printed).toEqual(['lost fails: node is not available', 'web b', 'db c', 'web d']);
});

test('following repeats and loses no line when its connection breaks, and outlasts a cluster that is down', async () => {
  const lines = [stamped(1, 'a'), stamped(1, 'a'), stamped(1, 'b'), stamped(2, 'c')];
  const surveys = [
    [source('1', 'web', lines.slice(0, 2), { isRunning: true })],
    undefined,
    [source('1', 'web', lines), source('2', 'web', [stamped(3, 'd')])],
  ];
  const survey = async () => {
    if (surveys.length === 0) return { sources: [], isInstalled: false };
    return { sources: surveys.shift() ?? (await Promise.reject(new Error('down'))), isInstalled: true };
  };
  const [output, warnings] = [sink(), []];
  await followLogs(survey, output, ({ message }) => warnings.push(message), 1);
  expect(output.printed.toSorted()).toEqual(['web a', 'web a', 'web b', 'web c', 'web d']);
  expect(warnings).toEqual(['down']);
});

test("a Swarm secret's signatures find it in any text, also encoded, and do not hold it", () => {
  const property = fc.property(
    fc.stringMatching(/^[!-~]{12,60}$/),
    fc.string(),
    fc.string(),
    (secret, before, after) => {
      const encoded = Buffer.from(secret).toString('base64');
      const spec = withSignatures({ Name: 'token', Labels: {}, Data: Buffer.from(`${secret}\n`).toString('base64') });
      const found = (text) => finderOf(spec)(Buffer.from(before + text + after)).map(String);
      expect(found(secret)).toContain(secret);
      expect(found(encoded)).toContain(encoded);
      expect(finderOf(spec)(Buffer.from(secret.slice(1))).map(String)).not.toContain(secret.slice(1));
      expect(JSON.stringify(spec.Labels)).not.toContain(secret);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('--since and --tail take only what they can mean', () => {
  expect(parseSince('2026-01-31T13:00:00+01:00', '--since').toISOString()).toBe('2026-01-31T12:00:00.000Z');
  for (const text of ['', '10', '-5m', 'yesterday', '2026-02-30', '2026-01-31T25:00']) {
    expect(() => parseSince(text, '--since'), text).toThrow('must be a duration or a time');
  }
  expect(['0', 'all'].map((text) => parseTail(text, '--tail'))).toEqual([0, undefined]);
  for (const text of ['', '-1', '1.5']) expect(() => parseTail(text, '--tail'), text).toThrow('must be a number');
});
