import assert from 'node:assert/strict';
import { application, DOCKER_APP, STOWAGE } from './fixtures.ts';
import { race, run } from './measure.ts';
import { printRatio } from './report.ts';

export function rendered(result, services) {
  assert.equal(result.stdout.match(/GREETING: hello/g)?.length, services, 'the output lacks services');
  return result;
}

export async function render() {
  for (const services of [1, 50]) {
    const { path, compose } = application(services);
    const { ours, original, stack } = await race({
      ours: () => rendered(run(...STOWAGE, 'render', path), services),
      original: DOCKER_APP && (() => rendered(run(...DOCKER_APP, 'render', path), services)),
      stack: () => rendered(run('docker', 'stack', 'config', '--compose-file', compose), services),
    });
    const work = `render, ${services} service${services > 1 ? 's' : ''}`;
    if (original) printRatio(work, ours.ms, ['Docker App', original.ms], 0.15);
    printRatio(work, ours.ms, ['docker stack config', stack.ms], 2.5);
  }
}
