import type { Streams } from '../../cnab/action/driver.ts';
import { RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import { RECEIPT_MARK } from '../../package/installer/handover.ts';

const LINE_END = 0x0a;

/**
 * Takes a run tool's receipts out of its standard output. A local process has no other way to give one, and to copy a
 * file out of a container takes longer than many a deploy. `outputs` has the last whole one.
 */
export function takingReceipts(streams: Streams): { streams: Streams; outputs: ReadonlyMap<string, Buffer> } {
  const outputs = new Map<string, Buffer>();
  let receipt: Buffer | undefined;
  const stdout = (chunk: Buffer): void => {
    const end = chunk.indexOf(receipt ? LINE_END : RECEIPT_MARK);
    const part = end < 0 ? chunk : chunk.subarray(0, end);
    if (receipt) receipt = Buffer.concat([receipt, part]);
    else if (part.length > 0) streams.stdout(part);
    if (end < 0) return;
    if (receipt) outputs.set(RECEIPT_OUTPUT, receipt);
    receipt = receipt ? undefined : Buffer.alloc(0);
    stdout(chunk.subarray(end + 1));
  };
  return { streams: { stdout, stderr: (chunk) => streams.stderr(chunk) }, outputs };
}
