import { expect, test } from 'vitest';
import { hasLostSight } from '../../src/actions/deploy/lost-sight.ts';

const REJECTED =
  'Warning: cannot list deployments.apps in the namespace shop: https://k8s.test does not accept the credentials. Still waiting.';
const TIMED_OUT = 'Error: the service web is not ready after 3s: starting';

test.each([
  [true, 'was killed', 137, []],
  [true, 'is of 0.1 and timed out blind', 1, ['web: starting', REJECTED, TIMED_OUT]],
  [true, 'is of 0.1 and never saw anything', 1, [REJECTED, 'web: its state could not be read', TIMED_OUT]],
  [false, 'saw again before it timed out', 1, [REJECTED, 'web: starting', TIMED_OUT]],
  [false, 'saw a failure', 1, [REJECTED, 'Error: the service web failed: it keeps crashing']],
])('sight is lost (%s) for a run tool that %s', (expected, _, exitStatus, lines) => {
  expect(hasLostSight({ status: 'failed', exitStatus, log: Buffer.from(lines.join('\n')) })).toBe(expected);
});
