import { writeFileSync } from 'node:fs';
import { errorMessage } from '../src/base/errors.ts';
import { CLAIM_FILE } from '../src/cnab/action/paths.ts';
import { EMPTY_RECEIPT, RECEIPT_FILE } from '../src/package/installer/contract.ts';
import { RECEIPT_MARK } from '../src/package/installer/handover.ts';
import type { Receipt } from '../src/package/installer/reports.ts';
import { handedLayer, readInput, wantsReceiptInline } from './inputs.ts';
import { warn } from './output.ts';

/** Leaves the receipt for the client, in place of an earlier one. The deploy does not depend on it. */
export function writeReceipt(receipt?: Receipt): void {
  const line = `${receipt ? JSON.stringify(receipt) : EMPTY_RECEIPT}\n`;
  if (wantsReceiptInline()) process.stdout.write(String.fromCharCode(RECEIPT_MARK) + line);
  if (handedLayer()) return;
  try {
    // docker-app reads this too, if it has died meanwhile.
    writeFileSync(RECEIPT_FILE, line);
  } catch (error) {
    // Under a plain `docker run`, nobody collects it.
    const isMissed = receipt && !wantsReceiptInline() && readInput(CLAIM_FILE);
    if (isMissed) warn({ message: `this revision's images are not recorded: ${errorMessage(error)}` });
  }
}
