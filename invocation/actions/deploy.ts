import { HEALTH_NOT_CHECKED } from '../../src/package/installer/contract.ts';
import { printAddresses } from '../addresses.ts';
import { planDeployment } from '../deployment.ts';
import { print } from '../output.ts';
import { writeReceipt } from '../receipt.ts';
import { loadRenderedApp } from '../rendered-app.ts';
import { applyAndWait, applyInOrder } from '../rollout/wait.ts';
import { openTarget } from '../target.ts';

/** Install and upgrade are one: make what is live match the package, so either can be run again after a failure. */
export async function deploy(): Promise<void> {
  writeReceipt();
  const wanted = await loadRenderedApp();
  const target = await openTarget();
  const { plan, steps, waiting, foundFailing } = await planDeployment(target, wanted);

  const receipt = { installationId: plan.ownership?.owner.id ?? '', images: plan.images ?? {}, foundFailing };
  writeReceipt(receipt);
  if (!waiting) {
    await applyInOrder(target, { wanted, plan, steps });
    print(`${HEALTH_NOT_CHECKED}\n`);
    return printAddresses(target, { areReady: false });
  }
  await applyAndWait(target, { wanted, plan, steps }, waiting);
  const learnt = await target.learnImages?.(plan).catch(() => undefined);
  if (learnt) writeReceipt({ ...receipt, images: learnt });
  await printAddresses(target, { areReady: true });
}
