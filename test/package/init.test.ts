import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packageFiles } from '../../src/package/files.ts';
import { initPackage } from '../../src/package/init/init.ts';
import { scratch } from '../support/files.ts';
import { initialised, rendered } from './support.ts';

const web = (body, rest = '') => `services:\n  web: {image: nginx, ${body}}\n${rest}`;

async function init(folder, options = {}) {
  const { app, said, attached } = await initialised(folder, options);
  return {
    app,
    said,
    parameters: Object.fromEntries(app.parameters),
    attached,
    packed: packageFiles(app)
      .map((file) => file.read())
      .join(''),
  };
}

test('writes a single file with the metadata given', async () => {
  const options = { singleFile: true, description: 'a: b', maintainers: ['dev:ops@example.com'] };
  const { app } = await init(scratch({ 'docker-compose.yaml': '# mine\nservices: {}' }), options);
  expect(readFileSync(app.path, 'utf8')).toBe(`version: 0.1.0
name: shop
description: 'a: b'
maintainers:
- name: dev
  email: ops@example.com
made-from:
  folder: "."
  digests:
  - cf93c371e96e docker-compose.yml

---
# mine
services: {}

---
{}
`);
});

test('starts from nothing, and never overwrites', async () => {
  const folder = scratch();
  expect((await rendered((await init(folder)).app)).services.size).toBe(0);
  await expect(init(folder)).rejects.toThrow('already exists');
  await expect(initPackage('../up', { folder })).rejects.toThrow('not a valid name');
});

test('writes nothing for a Compose file with a mistake', async () => {
  const folder = scratch({ 'compose.yaml': web('prots: ["${PORT}"]') });
  await expect(init(folder)).rejects.toThrow(/compose\.yaml:2:23: .*"prots"/);
  expect(readdirSync(folder)).toEqual(['compose.yaml']);
});

describe('variables', () => {
  test('get the defaults under which nothing changes', async () => {
    const uses = [
      'A=${A:-x}',
      'B=${B:-1.10}',
      'C=$C',
      'D=${D:-p} ${D:-q}',
      'E=${E-p} ${E-q}',
      'F',
      'G',
      'H=$$H ${app.name}',
    ];
    const files = {
      'compose.yml': web(`environment: ${JSON.stringify(uses)}`),
      '.env': 'export A="010"\r\nF=\'$x\'\r\n',
    };
    const { app, parameters, said } = await init(scratch(files));
    expect(parameters).toEqual({ A: '010', B: '1.10', C: '', D: '', F: '$x' });
    const { environment } = (await rendered(app)).services.get('web');
    expect([...environment.values()]).toEqual(['010', '1.10', '', 'p q', 'p q', '$x', null, '$H shop']);
    expect(said).toMatch(/C has no value, so its default is empty/);
    expect([...app.optional.keys()]).toEqual(['E', 'G']);
  });

  test('are judged one by one', async () => {
    const { parameters } = await init(scratch({ 'compose.yml': web('environment: {A: "${A:?}", B: "$B", C: }') }));
    expect(parameters).toEqual({ A: null, B: '' });
  });

  test('must be given when they cannot be empty', async () => {
    const { parameters, said } = await init(
      scratch({ 'compose.yml': web('user: "${U:?who}", deploy: {replicas: "$N"}') }),
    );
    expect(parameters).toEqual({ N: null, U: null });
    expect(said).toContain('--set N=VALUE');
  });
});

describe('files', () => {
  test('come in when they are referred to', async () => {
    const body = 'env_file: my app.env, extends: {file: base/é.yml, service: b}, volumes: [./n.conf:/n, ./src:/src]';
    const { app, attached, said } = await init(
      scratch({
        'compose.yml': web(body, 'configs: {a: {file: ./conf/a.ini}}'),
        'base/é.yml': 'services: {b: {env_file: b.env}}',
        ...{ 'my app.env': 'A=1', 'base/b.env': 'B=2', 'n.conf': '', 'conf/a.ini': '', 'src/main.c': '', other: '' },
      }),
    );
    expect(attached).toEqual(['base/b.env', 'base/é.yml', 'conf/a.ini', 'my app.env', 'n.conf', 'src/main.c']);
    expect(Object.fromEntries((await rendered(app)).services.get('web').environment)).toEqual({ A: '1', B: '2' });
    expect(said).toBe('');
  });

  test('move when they lie outside, or have the name of a document', async () => {
    const folder = scratch({
      'app/prod.yml': web('env_file: [../a.env], extends: {file: docker-compose.yml, service: b}'),
      'app/docker-compose.yml': 'services: {b: {user: dev}}',
      'a.env': 'A=1',
    });
    const { app, attached } = await init(folder, { composeFile: join(folder, 'app/prod.yml') });
    expect(attached).toEqual(['parent/a.env', 'project-docker-compose.yml']);
    expect((await rendered(app)).services.get('web')).toMatchObject({
      user: 'dev',
      environment: new Map([['A', '1']]),
    });
  });

  test('do not fit in a single file', async () => {
    const folder = scratch({ 'compose.yml': web('env_file: a.env'), 'a.env': '' });
    await expect(init(folder, { singleFile: true })).rejects.toThrow('Leave out --single-file');
  });
});

describe('secrets', () => {
  const secret = 'secrets: {db: {file: db/password.txt}}';

  test('stay out, by whatever route they are reached', async () => {
    const body = 'volumes: [./db/password.txt:/a, ./db:/b, ./link:/c]';
    const folder = scratch({ 'compose.yml': web(body, secret), 'db/password.txt': 'hunter2' });
    symlinkSync('db/password.txt', join(folder, 'link'));
    const { attached, said } = await init(folder);
    expect(attached).toEqual([]);
    expect(said).toContain(`docker-app install --credential-file db=${folder}/db/password.txt`);
  });

  test('stop init when the application needs their file for something else', async () => {
    const folder = scratch({ 'compose.yml': web('env_file: db/password.txt', secret), 'db/password.txt': 'A=1' });
    await expect(init(folder)).rejects.toThrow("it is also a secret's file");
  });

  test.each(['{file: .env}', '{environment: WORD}'])('stay out of the defaults: %s', async (source) => {
    const { packed } = await init(
      scratch({ 'compose.yml': web('', `secrets: {a: ${source}}`), '.env': 'WORD=hunter2' }),
    );
    expect(packed).not.toContain('hunter2');
  });

  test('that are plain variables are named, but not shown', async () => {
    const { parameters, said } = await init(
      scratch({
        'compose.yml': web('env_file: a.env, environment: {A: "${DB_PW}"}'),
        '.env': 'DB_PW=hunter2\nUNUSED_TOKEN=hunter2\nZONE=UTC',
        'a.env': 'URL=postgres://dev:hunter2@db/shop',
      }),
    );
    expect(parameters).toEqual({ DB_PW: 'hunter2', ZONE: 'UTC' });
    expect(said).toContain('look like passwords are now defaults: DB_PW.');
    expect(said).toContain('a.env seems to hold passwords: URL.');
    expect(said).not.toContain('hunter2');
  });
});
