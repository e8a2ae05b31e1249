import { expect, test } from 'vitest';
import { settleInterrupted } from '../../../src/actions/recovery/recover.ts';
import { asCustom } from '../../../src/actions/store/notes.ts';
import { thisProcess } from '../../../src/base/locks/lock.ts';
import { newClaim } from '../../../src/cnab/claims/claim.ts';
import { newResult } from '../../../src/cnab/claims/result.ts';
import { fakeMachine, NAME } from '../fakes.ts';

const [THEN, NEVER] = ['2024-01-01T00:00:00Z', '0001-01-01T00:00:00Z'];
const exited = (ExitCode, more) => ({ Status: 'exited', StartedAt: THEN, FinishedAt: THEN, ExitCode, ...more });

/** A machine whose upgrade to the tag 2 died with its process, and left a container in this state, or none. */
async function interrupted(State) {
  const machine = fakeMachine();
  const { host } = machine;
  const installed = await host.claims.readClaim(NAME, (await machine.install('1')).id);
  const { installation, bundle } = installed;
  const [parameters, custom] = [{ ...installed.parameters, tag: '2' }, asCustom({ driver: 'docker' })];
  const claim = newClaim({ installation, action: 'upgrade', bundle, parameters, custom }, installed);
  await host.claims.saveClaim(claim);
  await host.claims.saveResult(newResult(claim, { status: 'running' }));

  const calls = [];
  const container = {
    inspect: async () => ({ State }),
    infoArchive: async () => undefined,
    stop: async () => void calls.push('stop'),
    remove: async () => void calls.push(`remove after ${(await machine.history()).at(-1)}`),
  };
  const client = { listContainers: async () => (State ? [{ Id: 'left' }] : []), getContainer: () => container };
  host.engine = async () => ({ client });
  return { ...machine, calls };
}

test.each([
  ['ran to its end', exited(0), 'succeeded'],
  ['failed', exited(1), 'failed'],
  ['ran out of memory', exited(137, { OOMKilled: true }), 'failed'],
  ['was stopped by an earlier recovery', exited(143), 'canceled'],
  ['never started', { Status: 'created' }, 'canceled'],
  ['has no end on record', exited(0, { FinishedAt: NEVER }), 'unknown'],
])('an installer that %s is recorded, and only then removed', async (_, state, status) => {
  const { host, calls } = await interrupted(state);
  expect(await settleInterrupted(host, NAME)).toBe(true);
  expect(calls).toEqual([`remove after upgrade 2 ${status}`]);
  expect(await settleInterrupted(host, NAME)).toBe(false);
});

test('an installer that still runs is stopped before the next action', async () => {
  const { upgrade, calls, history } = await interrupted({ Running: true });
  await upgrade('3');
  expect(calls).toEqual(['stop', 'remove after upgrade 2 canceled']);
  expect(await history()).toEqual(['install 1 succeeded', 'upgrade 2 canceled', 'upgrade 3 succeeded']);
});

test('with no container the end is unknown, and a rollback goes to the last success', async () => {
  const { rollback, history, warnings } = await interrupted(undefined);
  await rollback();
  expect(await history()).toEqual(['install 1 succeeded', 'upgrade 2 unknown', 'upgrade 1 succeeded']);
  expect(warnings).toEqual([expect.stringContaining('how far it got is not known')]);
});

test('an action whose process holds the lock is not taken for interrupted', async () => {
  const { host, upgrade, history, calls } = await interrupted({ Running: true });
  const { lease } = await host.locks.tryAcquire(thisProcess(NAME, 'upgrade'));
  expect(await settleInterrupted(host, NAME)).toBe(false);
  await expect(upgrade('3')).rejects.toThrow('installation "shop" is locked');
  await lease.release();
  expect([calls, (await history()).at(-1)]).toEqual([[], 'upgrade 2 running']);
});
