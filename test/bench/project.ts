import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { lines, newFolder, SERVER, STOWAGE } from './fixtures.ts';
import { race, runIn } from './measure.ts';
import { addRatio } from './report.ts';
import { BASE_IMAGE, pushServiceImages } from './service-images.ts';

/** A Compose project whose one service is built. */
function newProject() {
  const folder = newFolder();
  writeFileSync(join(folder, 'compose.yaml'), 'services:\n  web:\n    build: .\n');
  writeFileSync(join(folder, 'Dockerfile'), `FROM ${BASE_IMAGE}\nCOPY index.html /\nCMD ${SERVER}\n`);
  writeFileSync(join(folder, 'index.html'), basename(folder));
  return folder;
}

/** Deploys a project. Each turn deploys it again, and must leave its container running. */
function redeploying(folder, command) {
  const containers = () => lines('docker', 'ps', '--quiet', '--filter', `name=${basename(folder)}[-_]web`);
  runIn(folder, ...command, '--wait');
  const first = containers();
  assert.equal(first.length, 1);
  return () => {
    const result = runIn(folder, ...command);
    assert.deepEqual(containers(), first);
    return result;
  };
}

export async function project() {
  await pushServiceImages(1);
  // Otherwise each of Compose's builds is a new image, whose container it replaces. Stowage sets this by itself.
  process.env.BUILDX_NO_DEFAULT_ATTESTATIONS = '1';
  const [mine, mineLocally, theirs] = [newProject(), newProject(), newProject()];
  try {
    const { ours, local, compose } = await race({
      ours: redeploying(mine, [...STOWAGE, 'install', '.', '--upgrade']),
      local: redeploying(mineLocally, [...STOWAGE, 'install', '.', '--upgrade', '--driver', 'local']),
      compose: redeploying(theirs, ['docker', 'compose', 'up', '--detach', '--build']),
    });
    addRatio('Container `install . --upgrade`', ours.ms, ['`compose up`', compose.ms], 1.5);
    addRatio('The same, local', local.ms, ['`compose up`', compose.ms], 1.5);
    for (const folder of [mine, mineLocally]) runIn(folder, ...STOWAGE, 'uninstall', basename(folder));
  } finally {
    runIn(theirs, 'docker', 'compose', 'down');
  }
}
