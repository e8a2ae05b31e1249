import assert from 'node:assert/strict';
import { application, fromNpm, KOMPOSE, STOWAGE } from './fixtures.ts';
import { race, runWithMemory } from './measure.ts';
import { addGrowth, addRatio } from './report.ts';

/** A turn that runs a command, which must print each service's greeting. */
function printing(services, ...command) {
  return () => {
    const result = runWithMemory(...command);
    assert.equal(result.stdout.match(/: "?hello"?$/gm)?.length, services, 'the output lacks services');
    return result;
  };
}

export async function render() {
  const { path, composeWith } = await application(50);
  const file = composeWith('hello');
  const { ours, npm, compose, manifests, kompose, large } = await race({
    ours: printing(50, ...STOWAGE, 'render', path),
    npm: printing(50, ...(await fromNpm()), 'render', path),
    compose: printing(50, 'docker', 'compose', '--file', file, 'config'),
    manifests: printing(50, ...STOWAGE, 'render', path, '--orchestrator', 'kubernetes'),
    kompose: KOMPOSE && printing(50, ...KOMPOSE, 'convert', '--file', file, '--stdout'),
    large: printing(500, ...STOWAGE, 'render', (await application(500)).path),
  });
  addRatio('`render`, 50', ours.ms, ['`compose config`', compose.ms], 1);
  addRatio('npm `render`, 50', npm.ms, ['`compose config`', compose.ms], 1);
  addRatio('Kubernetes `render`, 50', manifests.ms, ['Kompose', kompose?.ms], 1);
  addGrowth('`render`, 500', large, ['50', ours]);
}
