import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { available, succeeds } from '../support/available.ts';
import { baseImage, dockerTemplate, executable, inRig } from './support/index.ts';
import { inTerminal } from './support/terminal.ts';

// The names sort before the built-in ones, so they come first in each menu.
const LIBRARY = `services:
- name: a-shop
  spec:
    source: {folder: shop}
    parameters:
    - {name: owner, description: Who owns it}
    - {name: size, type: enum, defaultValue: medium, values: [{value: small}, {value: medium}, {value: large}]}
    - {name: port, type: hostPort, defaultValue: 8080}
templates:
- name: a-mall
  spec:
    services: [{name: corner, serviceId: a-shop, parameters: {owner: Ann, size: small}}]
`;

async function start(...args) {
  const template = dockerTemplate({
    'library/library.yaml': LIBRARY,
    'library/old/.docker-template.yaml': '',
    'library/shop/Dockerfile': `FROM ${baseImage('interpolator')}\nCOPY assets .\n`,
    'library/shop/assets/answers': '{{ .Parameters.owner }} {{ .Parameters.size }} {{ .Parameters.port }}',
    'library/shop/assets/docker-compose.yaml': 'services: { {{ .Name }}: {image: shop} }',
  });
  await template.ok('config', 'add', 'mine', 'library');
  const { cwd, config } = template;
  const terminal = await inTerminal([executable('docker-template'), 'scaffold', ...args], {
    cwd,
    env: { DOCKER_CONFIG: config, HOME: cwd },
  });
  return { ...terminal, cwd, read: (path) => readFileSync(join(cwd, path), 'utf8') };
}

describe.skipIf(!inRig() || !available('tmux', succeeds('tmux', '-V')))('in a terminal', () => {
  test('the designer composes an application, and asks again after a bad answer', async () => {
    const { on, shows, read } = await start();
    await on('Custom application', 'Enter');
    await on('Add a service', 'Enter');
    await on('Name of the a-shop service', 'east', 'Enter');
    await on('Done (east)', 'Down', 'Enter');
    await on('◆  Name of the a-shop service', 'east', 'Enter');
    await on('This is used twice', 'over', 'Enter');
    await on('Done (east, eastover)', 'Enter');
    await on('east.owner: Who owns it', 'Enter');
    await on('This cannot be empty', 'Bo', 'Enter');
    await on('east.size', 'Down', 'Enter');
    await on('east.port', '80800', 'Enter');
    await on('65535', 'BSpace', 'Enter');
    await on('eastover.owner', 'Cy', 'Enter');
    await on('eastover.size', 'Enter');
    await on('eastover.port', 'Enter');
    await on('Project name', 'town', 'Enter');
    await on('Folder', 'library/library.yaml/town', 'Enter');
    await on('This is not a folder', 'C-u', 'library/old', 'Enter');
    await on('This holds a project', 'Enter');
    await on('◆  Folder', '~/town', 'Enter');
    await on('Create it in', 'Enter');
    await shows('[exit 0]');
    expect([read('town/east/answers'), read('town/eastover/answers')]).toEqual(['Bo large 8080', 'Cy medium 8081']);
  });

  test.each([
    ['C-c', 130],
    ['n', 0],
  ])("an application's values are the defaults, and %s at the end writes nothing", async (key, code) => {
    const { on, shows, cwd } = await start('--name', 'town', '--path', 'town');
    await on('a-mall', 'Down', 'Enter');
    for (const question of ['Name of the', 'corner.owner', 'corner.size', 'corner.port']) await on(question, 'Enter');
    await shows('owner = Ann');
    await shows('size = small');
    await on('Create it in', key);
    await shows(`[exit ${code}]`);
    expect(readdirSync(cwd)).toEqual(['library']);
  });

  test('the designer sets what the flags can', async () => {
    const { on, shows, read } = await start('--name', 'town');
    await on('Show the templates for windows', 'Down', 'Enter');
    for (const question of ['Name of the', 'corner.owner', 'corner.size', 'corner.port']) await on(question, 'Enter');
    await on('Folder', 'library/old', 'Enter');
    await on('Overwrite it?', 'y');
    await on('Create it in', 'o');
    await on('● Done', 'Down', 'Down', 'Enter');
    await on('or nothing', 'My Team', 'Enter');
    await on('cannot start with', 'C-u', 'team', 'Enter');
    await on('names: team', 'Down', 'Down', 'Down', 'Down', 'Enter');
    await on('Make the package too: yes', 'Enter');
    await on('◆  Create it in', 'y');
    await shows('[exit 0]');
    expect(read('library/old/.docker-template.yaml')).toContain('namespace: team');
    expect(read('library/old/town.dockerapp/metadata.yml')).toContain('name: town');
  });

  test.each([
    ['--org', 'My Team', "an image's name cannot start with"],
    ['--path', 'library/old', 'holds a project'],
  ])('a bad %s is refused before any question', async (flag, value, message) => {
    const { shows, screen } = await start(flag, value);
    await shows('[exit 1]');
    expect(await screen()).toContain(message);
  });

  test('with arguments, only a parameter with no default is asked for', async () => {
    const { on, shows, read } = await start('a-shop', '--path', 'town');
    await on('a-shop.owner', 'Di', 'Enter');
    await shows('[exit 0]');
    expect(read('town/a-shop/answers')).toBe('Di medium 8080');
  });
});
