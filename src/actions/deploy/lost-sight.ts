import type { Outcome } from '../../cnab/action/execute.ts';

/** The run tool of 0.1 has no exit status for it. Its last news before the time-out is then a call that failed. */
const OLD_BLIND_ENDING = new RegExp(
  [
    /^Warning: .*(does not accept the credentials|cannot reach ).*Still waiting\.\n/,
    /(\S+: (its state could not be read|waiting for .*)\n)*/,
    /Error: .* is not ready after /,
  ]
    .map(({ source }) => source)
    .join(''),
  'm',
);

/** Whether our run tool has ended without seeing how the release went. A status above 128 means that it was killed. */
export const hasLostSight = ({ status, exitStatus = 0, log }: Outcome): boolean =>
  status === 'unknown' || exitStatus > 128 || OLD_BLIND_ENDING.test(log.toString());
