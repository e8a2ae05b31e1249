import { writeFileSync } from 'node:fs';
import { errorMessage } from '../src/base/errors.ts';
import { CLAIM_FILE } from '../src/cnab/action/paths.ts';
import { EMPTY_RECEIPT, RECEIPT_DESCRIPTOR, RECEIPT_FILE } from '../src/package/installer/contract.ts';
import type { Receipt } from '../src/package/installer/reports.ts';
import { handedLayer, readInput } from './inputs.ts';
import { warn } from './output.ts';

/** Leaves the receipt for the client, in place of an earlier one. The deploy does not depend on it. */
export function writeReceipt(receipt?: Receipt): void {
  try {
    writeFileSync(
      handedLayer() ? RECEIPT_DESCRIPTOR : RECEIPT_FILE,
      `${receipt ? JSON.stringify(receipt) : EMPTY_RECEIPT}\n`,
    );
  } catch (error) {
    // Under a plain `docker run`, nobody collects it.
    if (receipt && readInput(CLAIM_FILE))
      warn({ message: `this revision's images are not recorded: ${errorMessage(error)}` });
  }
}
