import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { uninstall } from '../../../src/actions/app/uninstall.ts';
import { checkPlaces } from '../../../src/actions/trust/images.ts';
import { sampleBundle } from '../../support/bundle.ts';
import { fakeMachine, NAME, whenBad } from '../fakes.ts';

const forbidFiles = ({ host }) => writeFileSync(join(host.configFolder, 'app/trust.json'), '{}');

test('the undoing of --atomic does not go back to a bundle that is refused', async () => {
  const machine = fakeMachine();
  await machine.install('one');
  machine.driver.answer = (run) => {
    forbidFiles(machine);
    return whenBad()(run);
  };
  await expect(machine.upgrade('bad', { atomic: true })).rejects.toThrow(/was not rolled back.*has no signature/s);
  expect(machine.driver.runs.map(({ tag }) => tag)).toEqual(['one', 'bad']);
});

test.each([
  ['--forget', { forget: true }, {}, ['install']],
  ['--allow-unverified', {}, { allowUnverified: true }, ['install', 'uninstall']],
])('%s gets rid of an installation that is refused', async (_, options, verification, actions) => {
  const machine = fakeMachine();
  await machine.install('one');
  forbidFiles(machine);
  await expect(uninstall(machine.host, NAME, { force: true })).rejects.toMatchObject({ code: 'untrusted' });
  await uninstall({ ...machine.host, verification }, NAME, options);
  expect(machine.driver.runs.map(({ action }) => action)).toEqual(actions);
});

test('a signed image may be moved anywhere, but only by its digest', () => {
  const [name, digest] = ['sample:1-invoc', `sha256:${'a'.repeat(64)}`];
  const check = (mapping) => () => checkPlaces(sampleBundle(), new Map([[name, { descriptor: { digest } }]]), mapping);
  const moved = { [name]: `r.example/mirror@${digest}` };
  expect(check(moved)).not.toThrow();
  expect(check({})).toThrow(`Map it to REPOSITORY@${digest}`);
  expect(check({ [name]: 'r.example/mirror:1' })).toThrow('does not cover');
  expect(check({ [name]: `r.example/mirror@sha256:${'b'.repeat(64)}` })).toThrow('does not cover');
  expect(check({ ...moved, [`docker.io/library/${name}`]: 'r.example/other' })).toThrow('Map only the images');
});
