import { describe, expect, test } from 'vitest';
import { PARAMETER_NAMES } from '../../../src/cnab/bundle/well-known.ts';
import { UNVERIFIED_STATUS } from '../../../src/package/installer/contract.ts';
import { fakeMachine, whenBad } from '../fakes.ts';

const atomic = { atomic: true };
const [[WAIT], [TIMEOUT]] = [PARAMETER_NAMES.wait, PARAMETER_NAMES.timeout];

describe('an atomic upgrade', () => {
  test('that succeeds is one revision, and has waited', async () => {
    const { install, upgrade, history, driver } = fakeMachine();
    await install('1');
    expect(await upgrade('2', atomic)).toMatchObject({ action: 'upgrade', application: 'shop', restores: undefined });
    expect(driver.runs.map(({ parameters }) => parameters[WAIT] === true)).toEqual([false, true]);
    expect(await history()).toEqual(['install 1 succeeded', 'upgrade 2 succeeded']);
  });

  test('that fails goes back to the last success, with its own credentials and time limit', async () => {
    const { install, upgrade, history, driver } = fakeMachine();
    driver.answer = whenBad();
    const { revision } = await install('1');
    await expect(upgrade('bad')).rejects.toThrow('web has crashed');
    await expect(upgrade('bad', { ...atomic, timeout: '7s', credentials: ['token=new'] })).rejects.toThrow(
      `web has crashed\nthe upgrade failed, and "shop" was rolled back to revision ${revision}`,
    );
    expect(driver.runs.at(-1)).toMatchObject({ tag: '1', token: 'new', parameters: { [WAIT]: true, [TIMEOUT]: '7s' } });
    expect((await history()).slice(1)).toEqual(['upgrade bad failed', 'upgrade bad failed', 'upgrade 1 succeeded']);
  });

  test('whose rollback fails too tells of both', async () => {
    const { install, upgrade, history, driver } = fakeMachine();
    await install('1');
    driver.answer = ({ tag }) => ({ status: 1, stderr: `Error: ${tag} is down\n` });
    await expect(upgrade('2', atomic)).rejects.toThrow(/^2 is down\n.* as that failed too\. .*\n1 is down$/);
    expect((await history()).slice(1)).toEqual(['upgrade 2 failed', 'upgrade 1 failed']);
  });

  test.each([
    ['could not see the cluster', whenBad({ status: UNVERIFIED_STATUS }), 'is not known to have failed', 'unknown'],
    ['was killed', whenBad({ status: 137 }), 'is not known to have failed', 'failed'],
    ['was lost', () => Promise.reject(new Error('socket hang up')), 'did not start or was lost', 'failed'],
  ])('whose installer %s is not undone, and says how to', async (_, answer, reason, status) => {
    const { install, upgrade, history, driver } = fakeMachine();
    const { revision } = await install('1');
    driver.answer = answer;
    await expect(upgrade('bad', atomic)).rejects.toThrow(new RegExp(`${reason}.*docker-app rollback shop ${revision}`));
    expect(await history()).toEqual(['install 1 succeeded', `upgrade bad ${status}`]);
  });

  test('that is interrupted stops there', async () => {
    const interrupt = new AbortController();
    const { install, upgrade, history, driver } = fakeMachine({ cancellation: () => interrupt.signal });
    await install('1');
    driver.answer = () => {
      interrupt.abort();
      return { status: 1 };
    };
    await expect(upgrade('2', atomic)).rejects.toThrow('as the upgrade was interrupted');
    expect(await history()).toEqual(['install 1 succeeded', 'upgrade 2 canceled']);
  });

  test('is refused where it could only uninstall', async () => {
    const { install, upgrade, history, driver } = fakeMachine();
    driver.answer = whenBad();
    await expect(install('bad', { wait: true })).rejects.toThrow('web has crashed');
    await expect(upgrade('2', atomic)).rejects.toThrow('was never installed successfully');
    await upgrade('2');
    expect(await history()).toEqual(['install bad failed', 'upgrade 2 succeeded']);
  });
});

describe('an atomic install that fails', () => {
  test('is uninstalled, and keeps its volumes', async () => {
    const { install, history, driver } = fakeMachine();
    driver.answer = whenBad();
    await expect(install('bad', atomic)).rejects.toThrow('"shop" was uninstalled (its volumes are kept)');
    expect(driver.runs.at(-1).parameters[PARAMETER_NAMES.removeVolumes[0]]).toBe(false);
    expect(await history()).toEqual(['install bad failed', 'uninstall bad succeeded']);
  });

  test.each(['[{"name": "shop_web"}]', 'no list'])('is left alone if the target answered %s before', async (stdout) => {
    const { install, history, driver } = fakeMachine();
    driver.answer = (run) => whenBad()(run) ?? { stdout };
    await expect(install('bad', atomic)).rejects.toThrow('as it had services before this install');
    expect(await history()).toEqual(['install bad failed']);
  });
});
