import { describe, expect, test } from 'vitest';
import { HEALTH_NOT_CHECKED } from '../../src/package/installer/contract.ts';
import { writeFiles } from '../support/files.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  dockerLines,
  environmentOf,
  eventually,
  HELLO_COMPOSE,
  helloUser,
  inRig,
  inspect,
  singleFile,
  stackObjects,
} from './support/index.ts';

const listed = async (app, ...flags) => JSON.parse(await app.ok('list', '--format', 'json', ...flags));

describe.skipIf(!inRig())('an application on Swarm', () => {
  test('is installed, upgraded, shown and uninstalled with the words of the manuals', async () => {
    const { app, name, port, answers } = await helloUser();
    expect(await app('install')).toEqual({
      exitCode: 0,
      stdout: `Creating network ${name}_default\nCreating service ${name}_hello\n${HEALTH_NOT_CHECKED}\n`,
      stderr: `Once they are up, the services are published at:\n  hello  http://127.0.0.1:${port}\n`,
    });
    await answers('first');
    expect(await dockerLines('stack', 'ls', '--format', '{{.Name}}')).toContain(name);

    const { ID } = await inspect('service', `${name}_hello`);
    const text = 'second: "${x}" #\n$$ é';
    expect(await app.ok('upgrade', name, '-s', `text=${text}`)).toBe(
      `Updating service ${name}_hello (id: ${ID})\n${HEALTH_NOT_CHECKED}\n`,
    );
    await answers(text);

    const table = [
      'ID                  NAME                   MODE                REPLICAS            IMAGE               PORTS',
      `${ID.slice(0, 12)}        ${name}_hello   replicated          1/1                 ${BUSYBOX}       *:${port}->8080/tcp`,
    ];
    await eventually(async () => expect(await app.ok('status', name)).toBe(`${table.join('\n')}\n`));
    const report = JSON.parse(await app.ok('status', name, '--format', 'json'));
    expect(report).toMatchObject({
      status: 'Ready',
      components: { [`${name}_hello`]: { status: 'Ready', running: 1 } },
    });
    expect(await listed(app)).toMatchObject([{ name, version: '0.1.0', action: 'upgrade', status: 'succeeded' }]);

    expect(await app.ok('uninstall', name)).toBe(`Removing service ${name}_hello\nRemoving network ${name}_default\n`);
    expect(await listed(app)).toEqual([]);
    expect(await listed(app, '--all')).toMatchObject([{ name, action: 'uninstall' }]);

    await app.ok('install');
    await answers('first');
  });

  test("keeps the user's values across upgrades, and follows the new defaults for the rest", async () => {
    const name = disposableName('values');
    const compose = (...keys) =>
      `services:\n  a:\n    image: ${BUSYBOX}\n    deploy: { replicas: 0 }\n    environment:\n${keys.map((key) => `      ${key}: \${${key}}\n`).join('')}`;
    const app = dockerApp({
      'old.dockerapp': singleFile(
        name,
        compose('filed', 'gone', 'plain', 'set'),
        'filed: 1\ngone: 1\nplain: 1\nset: 1',
      ),
      'new.dockerapp': singleFile(name, compose('filed', 'plain', 'set'), 'filed: 2\nplain: 2\nset: 2', '0.2.0'),
      'prod.yml': 'filed: 010\nset: lost',
    });
    await app.ok('install', 'old', '-f', 'prod.yml', '-s', 'set=1', '-s', 'gone=x');
    await app.ok('upgrade', name);
    expect(await environmentOf(`${name}_a`)).toEqual(['filed=010', 'gone=x', 'plain=1', 'set=1']);

    expect((await app('upgrade', name, '--app-name', 'new')).stderr).toContain('the parameter "gone" is gone');
    expect(await environmentOf(`${name}_a`)).toEqual(['filed=010', 'plain=2', 'set=1']);
  });

  test('does not keep the value that made an upgrade fail', async () => {
    const { app, name, answers } = await helloUser();
    await app.ok('install');
    const failed = await app('upgrade', name, '-s', 'port=eighty');
    expect(failed).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(/^Error: .*published.*"eighty".*\n$/) });
    expect(await listed(app)).toMatchObject([{ action: 'upgrade', status: 'failed' }]);
    await app.ok('upgrade', name, '-s', 'text=next');
    await answers('next');
  });

  test('can simply be installed again after a failure', async () => {
    const { app, name, port, answers } = await helloUser();
    const compose = `${HELLO_COMPOSE}networks:\n  default: { external: true, name: ${name}-outer }\n`;
    writeFiles(app.cwd, { 'hello.dockerapp': singleFile(name, compose, `port: ${port}\ntext: first`) });
    expect(await app('install')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(`${name}-outer`) });
    expect((await app('upgrade', name)).stderr).toContain('Run "docker-app install" again.');

    writeFiles(app.cwd, { 'hello.dockerapp': singleFile(name, HELLO_COMPOSE, `port: ${port}\ntext: first`) });
    await app.ok('install');
    await answers('first');
    expect((await app('install')).stderr).toContain(`installation "${name}" already exists`);
  });

  test('takes a secret that is not in the package from --credential-file, once', async () => {
    const name = disposableName('secret');
    const compose = `services:\n  a:\n    image: ${BUSYBOX}\n    command: sleep 600\n    stop_grace_period: 1ms\n    secrets: [key]\nsecrets:\n  key: { file: ./key.txt }\n`;
    const app = dockerApp({ 'a.dockerapp': singleFile(name, compose, '{}'), 'key.txt': 'marker\n' });
    expect((await app('install')).stderr).toContain('--credential-file key=');
    await app.ok('install', '--credential-file', 'key=key.txt');
    await app.ok('upgrade', name);
    const content = await eventually(async () =>
      docker('exec', (await stackObjects(name, 'container'))[0], 'cat', '/run/secrets/key'),
    );
    expect(content).toBe('marker');
  });

  test('takes lists, profiles and the renderer that it was bundled with', async () => {
    const name = disposableName('lists');
    const service = `image: ${BUSYBOX}\n    deploy: { replicas: 0 }`;
    const compose = `services:\n  a:\n    ${service}\n    environment:\n{{- range .hosts}}\n      - {{.}}=1{{end}}\n  b:\n    ${service}\n    profiles: [extra]\n`;
    const app = dockerApp({ 'a.dockerapp': singleFile(name, compose, 'hosts: [x]') });
    await app.ok('bundle', { env: { DOCKERAPP_RENDERERS: 'gotemplate' } });
    await app.ok('install', 'bundle.json', '-s', 'hosts=[y, z]', '--profile', 'extra');
    await app.ok('upgrade', name, '-s', 'hosts.0=w');
    expect(await environmentOf(`${name}_a`)).toEqual(['w=1', 'z=1']);
    expect(await stackObjects(name, 'service')).toHaveLength(2);
  });

  test.each([
    [['install', '--name', 'my_app'], 'the installation name "my_app" is not a valid host name'],
    [['install', '--name', '..'], 'is not a valid host name'],
    [['install', '-s', 'txet=a'], 'Did you mean "text"?'],
    [['install', '-s', 'port=x'], '(from --set port)'],
    [['install', '--credential-file', 'key=x'], 'has no credential "key"'],
    [['install', 'missing.json'], 'cannot read missing.json'],
    [['status', '../x'], 'there is no installation "../x"'],
    [['uninstall', 'nothing'], 'there is no installation "nothing"'],
  ])('%j is refused in one line and leaves no record', async (args, message) => {
    const { app } = await helloUser();
    const { exitCode, stdout, stderr } = await app(...args);
    expect({ exitCode, stdout, stderr }).toEqual({
      exitCode: 1,
      stdout: '',
      stderr: expect.stringMatching(/^Error: .*\n$/),
    });
    expect(stderr).toContain(message);
    expect(await listed(app, '--all')).toEqual([]);
  });
});
