import { StowageError } from '../src/base/errors.ts';
import { runMain } from '../src/base/report.ts';
import { ACTION_NAMES } from '../src/cnab/bundle/well-known.ts';
import { HANDOVER_FLAG } from '../src/package/installer/handover.ts';
import { deploy } from './actions/deploy.ts';
import { diff, dryRun } from './actions/diff.ts';
import { inspect } from './actions/inspect.ts';
import { render } from './actions/render.ts';
import { serviceList } from './actions/service-list.ts';
import { status } from './actions/status.ts';
import { uninstall } from './actions/uninstall.ts';
import { takeHandover } from './inputs.ts';
import { problemRedactor } from './output.ts';
import { preload } from './preload.ts';

const ACTIONS: readonly (readonly [names: readonly string[], run: () => Promise<void>])[] = [
  [['install', 'upgrade'], deploy],
  [['uninstall'], uninstall],
  [ACTION_NAMES.diff, diff],
  [ACTION_NAMES.dryRun, dryRun],
  [ACTION_NAMES.status, status],
  [ACTION_NAMES.serviceList, serviceList],
  [ACTION_NAMES.log, async () => (await import('./actions/logs.ts')).logs()],
  [ACTION_NAMES.restart, async () => (await import('./actions/restart.ts')).restart()],
  [ACTION_NAMES.inspect, inspect],
  [ACTION_NAMES.render, render],
];

// The first process of a container ignores every signal that it does not handle.
process.once('SIGINT', () => process.exit(130)).once('SIGTERM', () => process.exit(143));

runMain(() =>
  runAction().catch((error: unknown) => {
    throw problemRedactor().error(error);
  }),
);

async function runAction(): Promise<void> {
  await preload();
  const onlyWatches = ACTION_NAMES.log.some((each) => each === process.env.CNAB_ACTION);
  if (process.argv.includes(HANDOVER_FLAG)) await takeHandover({ onlyWatches });
  // A local process has its environment only now.
  const name = process.env.CNAB_ACTION;
  const [, run] = ACTIONS.find(([names]) => name && names.includes(name)) ?? [];
  if (run) return run();
  throw new StowageError(name ? `there is no action "${name}"` : 'CNAB_ACTION is not set', {
    hint: 'Set CNAB_ACTION to install, upgrade, uninstall, status, inspect or render.',
  });
}
