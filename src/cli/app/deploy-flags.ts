import { Option } from '@commander-js/extra-typings';
import type { DeployOptions } from '../../actions/deploy/draft.ts';
import type { KeepOptions } from '../../actions/inputs/kept-values.ts';
import { repeatable } from '../command.ts';

type RolloutFlags = Pick<DeployOptions, 'wait' | 'timeout' | 'dryRun' | 'atomic'>;

export const rolloutOptions = () =>
  [
    new Option('--wait', 'Follow the rollout, and succeed only when every service is healthy'),
    new Option('--timeout <duration>', 'How long to wait; implies --wait (default: 5m)'),
    new Option('--dry-run', 'Print what would change, and change nothing'),
  ] as const;

export const atomicOption = () =>
  new Option('--atomic', 'Wait, and on a failure roll an upgrade back or uninstall an install');

export const wantsColor = (): boolean =>
  process.stdout.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

export const rolloutOf = ({ wait, timeout, dryRun, atomic }: RolloutFlags) => ({
  wait,
  timeout,
  dryRun,
  atomic,
  color: wantsColor(),
});

export const keepOptions = () =>
  [
    repeatable('--unset <key>', 'Put a parameter that was set earlier, or a group of them, back to its default'),
    new Option('--reset', 'Put all parameters that were set earlier back to their defaults'),
  ] as const;

export const keepOf = ({ unset, reset }: KeepOptions): KeepOptions => ({ unset, reset });
