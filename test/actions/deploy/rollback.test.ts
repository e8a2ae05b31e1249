import { expect, test } from 'vitest';
import { uninstall } from '../../../src/actions/app/uninstall.ts';
import { fakeMachine, NAME, whenBad } from '../fakes.ts';

test('goes to the revision before, and a second one undoes the first', async () => {
  const { install, upgrade, rollback, driver } = fakeMachine();
  await install('1');
  const [second, third] = [await upgrade('2'), await upgrade('3')];
  expect(await rollback()).toMatchObject({ action: 'upgrade', restores: second.revision });
  expect(await rollback()).toMatchObject({ restores: third.revision });
  expect(driver.runs.map(({ tag }) => tag)).toEqual(['1', '2', '3', '2', '3']);
});

test('after a failure goes to the last success, and after an atomic one passes over what that restored', async () => {
  const { install, upgrade, rollback, driver } = fakeMachine();
  driver.answer = whenBad();
  const first = await install('1');
  const second = await upgrade('2');
  await expect(upgrade('bad', { atomic: true })).rejects.toThrow(`rolled back to revision ${second.revision}`);
  const back = await rollback();
  expect(back.restores).toBe(first.revision);
  await expect(upgrade('bad')).rejects.toThrow();
  expect((await rollback()).restores).toBe(back.revision);
});

test('never reaches back past an uninstall by itself', async () => {
  const { host, install, rollback } = fakeMachine();
  await install('1');
  await uninstall(host, NAME, {});
  await expect(rollback()).rejects.toThrow('there is no installation "shop"');
  await install('2');
  await expect(rollback()).rejects.toThrow('has no earlier revision that succeeded');
});

test('takes a revision by name, and refuses a name that stands for none or for several', async () => {
  const { install, upgrade, rollback, history } = fakeMachine();
  const { revision } = await install('1');
  await upgrade('2');
  await expect(rollback({ revision: 'ZZ' })).rejects.toThrow('has no revision "ZZ"');
  await expect(rollback({ revision: revision[0] })).rejects.toThrow('is the start of 2 revisions');
  await rollback({ revision: revision.toLowerCase() });
  expect(await history()).toEqual(['install 1 succeeded', 'upgrade 2 succeeded', 'upgrade 1 succeeded']);
});

test('warns of a credential that was given since, unless it is given again', async () => {
  const { install, upgrade, rollback, warnings } = fakeMachine();
  const { revision } = await install('1');
  await upgrade('2', { credentials: ['token=new'] });
  await rollback({ revision, credentials: ['token=old'] });
  expect(warnings).toEqual([]);
  await rollback({ revision });
  expect(warnings).toEqual([expect.stringContaining(`the credential "token" was given after revision ${revision}`)]);
});

test('as a dry run previews the earlier values, and records nothing', async () => {
  const { install, upgrade, rollback, history, driver } = fakeMachine();
  await install('1');
  await upgrade('2');
  await rollback({ dryRun: true });
  expect(driver.runs.at(-1)).toMatchObject({ action: expect.stringMatching(/diff|dry-run/), tag: '1' });
  expect(await history()).toEqual(['install 1 succeeded', 'upgrade 2 succeeded']);
});
