import { Option } from '@commander-js/extra-typings';
import type { DeployOptions } from '../../actions/deploy/draft.ts';
import type { KeepOptions } from '../../actions/inputs/kept-values.ts';
import { RESOLVE_IMAGE } from '../../package/installer/contract.ts';
import { type FlagsOf, repeatable } from '../command.ts';
import { showsColor } from '../screen.ts';

type RolloutFlags = Pick<DeployOptions, 'wait' | 'timeout' | 'dryRun' | 'atomic'> & CheckFlags;
type CheckFlags = Pick<DeployOptions, 'resolveImage' | 'startAfresh' | 'adopt'>;

/** The ways past what a deploy would refuse. */
export const checkOptions = () =>
  [
    new Option('--resolve-image <when>', "When to look up an image's tag in its registry (default: always)").choices(
      RESOLVE_IMAGE,
    ),
    repeatable('--start-afresh <volume>', "Give up a volume's data if its services cannot reach it"),
    new Option('--adopt', 'Take over what another installation of this name runs'),
  ] as const;

export const checksOf = ({ resolveImage, startAfresh, adopt }: CheckFlags): CheckFlags => ({
  resolveImage,
  startAfresh,
  adopt,
});

export const loopbackOptions = () =>
  [
    new Option('--publish-loopback', 'Open the ports for 127.0.0.1 to the network, also in later upgrades'),
    new Option('--no-publish-loopback', 'Close the ports for 127.0.0.1 that are open to the network'),
  ] as const;

export const overrideOptions = () =>
  [
    repeatable('-c, --compose-files <file>', "Merge a Compose file over the package's, also in later upgrades"),
    new Option('--drop-compose-files', 'Stop merging the Compose files that were given earlier').conflicts(
      'composeFiles',
    ),
  ] as const;

export const overridesOf = (
  flags: FlagsOf<ReturnType<typeof overrideOptions>>,
): Pick<DeployOptions, 'composeFiles'> => ({
  composeFiles: flags.dropComposeFiles ? [] : flags.composeFiles,
});

export const rolloutOptions = () =>
  [
    new Option('--wait', 'Follow the rollout, and succeed only when every service is healthy'),
    new Option('--timeout <duration>', 'How long to wait; implies --wait (default: 5m)'),
    new Option('--dry-run', 'Print what would change, and change nothing'),
    ...checkOptions(),
  ] as const;

export const atomicOption = () =>
  new Option('--atomic', 'Wait, and on a failure roll an upgrade back or uninstall an install');

export const rolloutOf = ({ wait, timeout, dryRun, atomic, ...checks }: RolloutFlags) => ({
  ...checksOf(checks),
  wait,
  timeout,
  dryRun,
  atomic,
  // A plan goes to standard output, and a wait to standard error.
  color: showsColor(dryRun ? process.stdout : process.stderr),
});

export const keepOptions = () =>
  [
    repeatable('--unset <key>', 'Put a parameter that was set earlier, or a group of them, back to its default'),
    new Option('--reset', 'Put all parameters that were set earlier back to their defaults'),
  ] as const;

export const keepOf = ({ unset, reset }: KeepOptions): KeepOptions => ({ unset, reset });
