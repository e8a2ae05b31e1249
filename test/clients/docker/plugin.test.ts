import { chmodSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findPlugin } from '../../../src/clients/docker/plugin.ts';
import { scratch } from '../../support/files.ts';

/** A config folder with these scripts, whose `bin` is the whole PATH. */
function machine(scripts) {
  const files = Object.entries(scripts).map(([path, script]) => [path, `#!/bin/sh\n${script}\n`]);
  const folder = scratch(Object.fromEntries(files));
  for (const [path] of files) chmodSync(join(folder, path), 0o755);
  return { folder, find: () => findPlugin('sample', folder, { PATH: join(folder, 'bin') }) };
}

it('runs a plugin directly, from the folder that docker would take it from', async () => {
  const { folder, find } = machine({
    'bin/docker': 'exit 1',
    'cli-plugins/docker-sample': '',
    'more/docker-sample': '',
  });
  expect(await find()).toMatchObject({
    program: join(folder, 'cli-plugins/docker-sample'),
    env: { DOCKER_CONFIG: folder, DOCKER_CLI_PLUGIN_ORIGINAL_CLI_COMMAND: 'docker' },
  });
  writeFileSync(join(folder, 'config.json'), JSON.stringify({ cliPluginsExtraDirs: [join(folder, 'more')] }));
  expect((await find()).program).toBe(join(folder, 'more/docker-sample'));
});

it.each([
  ['knows', 'test "$*" = "sample version"', 'docker'],
  ['lacks', 'exit 1', undefined],
])('passes over a dead link, and asks a docker that %s the plugin', async (_, script, program) => {
  const { folder, find } = machine({ 'bin/docker': script, 'cli-plugins/other': '' });
  symlinkSync('gone', join(folder, 'cli-plugins/docker-sample'));
  expect((await find())?.program).toBe(program);
});

it('finds none without docker', async () => {
  expect(await machine({ 'cli-plugins/docker-sample': '' }).find()).toBeUndefined();
});
