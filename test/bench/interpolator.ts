import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildOracle } from '../oracle/oracle.ts';
import { executable, newFolder } from './fixtures.ts';
import { race, runWithMemory } from './measure.ts';
import { addGrowth, addRatio, addSize } from './report.ts';

const GIGABYTE = 2 ** 30;
const CONTEXT = { name: 'web', parameters: { port: '8080', debug: 'yes' } };
const PARAGRAPH = `${'Most of a template is plain text that is passed on as it is.\n'.repeat(15)}
{{.Name}} listens on {{.Parameters.port}}{{if eq .Parameters.debug "yes"}} and logs{{end}}.
`;

/** Each file is different, and has 16 actions in 4 KB. */
const template = (index) => `File ${index}\n${PARAGRAPH.repeat(4)}`.padEnd(4096, '.');
const pathOf = (index) => `${Math.floor(index / 100)}/${index}.txt`;

function templates(count) {
  const source = newFolder();
  for (let index = 0; index < count; index++) {
    if (index % 100 === 0) mkdirSync(join(source, String(index / 100)));
    writeFileSync(join(source, pathOf(index)), template(index));
  }
  const check = (output) => {
    assert.equal(readdirSync(output, { recursive: true }).length, count + count / 100);
    const expected = template(count - 1).replace(/\{\{.*\}\}/g, 'web listens on 8080 and logs');
    assert.equal(readFileSync(join(output, pathOf(count - 1)), 'utf8'), expected);
  };
  return { source, check };
}

function asset() {
  const source = newFolder();
  const block = randomBytes(GIGABYTE / 256);
  for (let index = 0; index < 256; index++) appendFileSync(join(source, 'asset.bin'), block);
  return { source, check: (output) => assert.equal(statSync(join(output, 'asset.bin')).size, GIGABYTE) };
}

export async function interpolator() {
  const config = join(newFolder(), 'configuration.json');
  writeFileSync(config, JSON.stringify(CONTEXT));
  // Outputs stay until the row ends: after a mass removal, a file system is slow to create files.
  const turn =
    (program, { source, check }, { keep = true } = {}) =>
    () => {
      const output = newFolder();
      const result = runWithMemory(program, '-config', config, '-source', source, '-destination', output);
      check(output);
      if (!keep) rmSync(output, { recursive: true });
      return result;
    };
  const oracle = buildOracle();
  try {
    const [program, many] = [executable('interpolator'), templates(10_000)];
    const { ours, go, tenth } = await race({
      ours: turn(program, many),
      go: turn(oracle.path, many),
      tenth: turn(program, templates(1000)),
    });
    addRatio('Interpolator, 10,000 files', ours.ms, ['Go', go.ms], 1.5);
    addGrowth('Interpolator, 10,000 files', ours, ['1,000', tenth]);
    const { large } = await race({ large: turn(program, asset(), { keep: false }) }, { share: 0.2 });
    addSize("interpolator's peak memory", Math.max(ours.mb, large.mb), 200);
  } finally {
    oracle.remove();
  }
}
