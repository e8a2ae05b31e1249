import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { openTemplates } from '../../../src/actions/template/templates.ts';
import { commands } from '../../../src/cli/template/commands/index.ts';
import { scratch } from '../../support/files.ts';

afterEach(() => vi.unstubAllEnvs());

function open(options) {
  const [cwd, HOME] = [scratch(), scratch()];
  return { cwd, home: HOME, templates: openTemplates({ cwd, env: { HOME }, ...options }) };
}

test('each command has a method named after it', async () => {
  const camelCase = (name) => name.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  const namesOf = (command) =>
    command.commands.length === 0
      ? [camelCase(command.name())]
      : command.commands.flatMap(namesOf).map((name) => `${command.name()}.${name}`);
  const methodsOf = (object) =>
    Object.entries(object).flatMap(([key, value]) =>
      typeof value === 'function' ? key : methodsOf(value).map((name) => `${key}.${name}`),
    );
  const loaded = await Promise.all(Object.values(commands).map((load) => load()));
  // `design` is `scaffold` with no operands.
  expect(methodsOf(open().templates).sort()).toEqual([...loaded.flatMap(namesOf), 'design'].sort());
});

test('a template goes from init to a project, in the given folder and environment', async () => {
  vi.stubEnv('DOCKER_CONFIG', join(scratch({ file: '' }), 'file'));
  const { cwd, home, templates } = open();
  expect(await templates.init('page')).toEqual({
    folder: join(cwd, 'page'),
    files: expect.arrayContaining(['library.yaml']),
  });
  expect(await templates.config.add('mine', './page')).toMatchObject({
    applications: [],
    services: [{ name: 'page' }],
  });
  await templates.config.set({ org: 'acme' });
  expect(existsSync(join(home, '.docker/application-template/preferences.yaml'))).toBe(true);
  expect(await templates.config.view()).toMatchObject({ org: 'acme', repositories: [{ name: 'mine' }] });
  expect(await templates.list({ type: 'service' })).toContainEqual(
    expect.objectContaining({ name: 'page', repository: 'mine' }),
  );
  expect(await templates.inspect('page')).toMatchObject({ source: { folder: join(cwd, 'page') } });

  const result = await templates.scaffold(['web=page'], { path: 'shop' });
  expect(result).toMatchObject({ name: 'shop', folder: join(cwd, 'shop') });
  expect(result.nextSteps).toContain('docker-app install . --upgrade --atomic --image-prefix acme');
  expect(readFileSync(join(cwd, 'shop/web/index.html'), 'utf8')).toContain('<h1>Hello</h1>');

  await templates.config.remove('mine');
  expect((await templates.config.view()).repositories).toEqual([]);
});

test.each([[['api.externalPort=9000']], [{ api: { externalPort: 9000 } }]])(
  'scaffold takes the values %j',
  async (set) => {
    const { cwd, templates } = open();
    const { nextSteps } = await templates.scaffold(['api=express'], { set });
    expect(readFileSync(join(cwd, 'docker-compose.yaml'), 'utf8')).toContain(':-9000}:');
    expect(nextSteps[0]).toMatch(/^docker-app install \. --upgrade --atomic/);
  },
);

test('the environment is read once, and names the engine', async () => {
  const socket = join(scratch(), 'first.sock');
  const env = { HOME: scratch(), DOCKER_HOST: `unix://${socket}` };
  const templates = openTemplates({ env });
  env.DOCKER_HOST = `unix://${join(scratch(), 'second.sock')}`;
  await expect(templates.baseImage()).rejects.toThrow(socket);
});

test.each([
  ['not-found', (templates) => templates.inspect('nothing')],
  ['not-found', (templates) => templates.config.remove('nothing')],
  ['already-exists', (templates) => templates.init('page').then(() => templates.init('page'))],
  ['already-exists', (templates) => templates.scaffold(['redis']).then(() => templates.scaffold(['redis']))],
  ['invalid-value', (templates) => templates.scaffold(['express'], { set: { express: { externalPort: 0 } } })],
  ['invalid-value', (templates) => templates.scaffold(['express'], { set: { express: { colour: 'red' } } })],
  ['invalid-value', (templates) => templates.config.set({})],
])('fails with the code %s: %s', (code, fail) => expect(fail(open().templates)).rejects.toMatchObject({ code }));

test('an aborted signal cancels, and nothing is written', async () => {
  const { cwd, templates } = open({ signal: AbortSignal.abort() });
  await expect(templates.scaffold(['redis'], { path: 'shop' })).rejects.toMatchObject({ code: 'canceled' });
  expect(existsSync(join(cwd, 'shop'))).toBe(false);
});
