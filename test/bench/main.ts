import { availableParallelism, cpus } from 'node:os';
import { StowageError } from '../../src/base/errors.ts';
import { runMain } from '../../src/base/report.ts';
import { container } from './container.ts';
import { cleanUp, setUp } from './fixtures.ts';
import { history } from './history.ts';
import { interpolator } from './interpolator.ts';
import { kubernetes } from './kubernetes.ts';
import { method } from './measure.ts';
import { project } from './project.ts';
import { render } from './render.ts';
import { formatReport } from './report.ts';
import { sizes } from './sizes.ts';
import { swarm } from './swarm.ts';
import { waiting } from './waiting.ts';

// Kubernetes comes last, since its controllers stay busy for a while after 500 services.
const ROWS = { render, project, container, history, interpolator, sizes, swarm, waiting, kubernetes };

runMain(async () => {
  try {
    const known = Object.keys(ROWS);
    const names = process.argv.length > 2 ? new Set(process.argv.slice(2)) : known;
    const unknown = [...names].find((name) => !known.includes(name));
    if (unknown) throw new StowageError(`there is no row "${unknown}"`, { hint: `Choose from ${known.join(', ')}.` });
    setUp();
    console.error(`${method}, on ${availableParallelism()} cores (${cpus()[0]?.model}).`);
    for (const name of names) {
      const start = performance.now();
      await ROWS[name]();
      console.error(`Measured ${name} in ${Math.round((performance.now() - start) / 1000)} s`);
    }
  } finally {
    // After a failure too, what was measured is kept.
    console.log(formatReport());
    cleanUp();
  }
});
