import { availableParallelism, cpus } from 'node:os';
import { StowageError } from '../../src/base/errors.ts';
import { runMain } from '../../src/base/report.ts';
import { cleanUp, DOCKER_APP, setUp } from './fixtures.ts';
import { images } from './images.ts';
import { interpolator } from './interpolator.ts';
import { lifecycle } from './lifecycle.ts';
import { local } from './local.ts';
import { method } from './measure.ts';
import { render } from './render.ts';
import { printLine } from './report.ts';
import { claims, services } from './scale.ts';

const ROWS = {
  render,
  lifecycle: lifecycle(1),
  lifecycle50: lifecycle(50),
  local,
  claims,
  images,
  interpolator,
  services,
};

runMain(async () => {
  try {
    const known = Object.keys(ROWS);
    const names = process.argv.length > 2 ? new Set(process.argv.slice(2)) : known;
    const unknown = [...names].find((name) => !known.includes(name));
    if (unknown) throw new StowageError(`there is no row "${unknown}"`, { hint: `Choose from ${known.join(', ')}.` });
    setUp();
    console.log(`${method}, on ${availableParallelism()} cores (${cpus()[0]?.model}).`);
    if (!DOCKER_APP) console.log('Set DOCKER_APP to the executable of Docker App v0.8 to compare with it too.');
    printLine('Work', 'Stowage', 'Against', 'Ratio', 'Target', '');
    for (const name of names) await ROWS[name]();
  } finally {
    cleanUp();
  }
});
