import fc from 'fast-check';
import { expect, test } from 'vitest';
import { takingReceipts } from '../../src/actions/drivers/receipt.ts';

test('the last whole receipt is taken out of the output, however that is cut', () => {
  const printed = Buffer.from('\x1f{}\nCreating é\n\x1f{"a":1}\nDone\n\x1f{"cut');
  const property = fc.property(fc.array(fc.nat(printed.length)), (cuts) => {
    const passed = [];
    const { streams, outputs } = takingReceipts({ stdout: (chunk) => passed.push(chunk) });
    const ends = [...cuts.toSorted((a, b) => a - b), printed.length];
    for (const [index, end] of ends.entries()) streams.stdout(printed.subarray(ends[index - 1] ?? 0, end));
    expect([String(Buffer.concat(passed)), [...outputs.values()].map(String)]).toEqual([
      'Creating é\nDone\n',
      ['{"a":1}'],
    ]);
  });
  fc.assert(property, { seed: 1 });
});
