import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { plainAssets } from '../../../src/actions/scaffolding/generate/local.ts';
import { unpackOutput } from '../../../src/actions/scaffolding/generate/unpack.ts';
import { openTemplates } from '../../../src/actions/template/templates.ts';
import { packTar } from '../../../src/base/archive/tar.ts';
import { scratch } from '../../support/files.ts';
import { service, snapshot } from './support.ts';

vi.mock('node:fs', async (original) => {
  const real = await original();
  return { ...real, renameSync: vi.fn(real.renameSync) };
});

const FRAGMENT = 'services:\n  {{ .Name }}:\n    build: {{ .Name }}\n';
const web = (options) => service('web', { 'docker-compose.yaml': FRAGMENT, 'a.txt': 'new', 'z.txt': 'new' }, options);
const run = (path, services, { warn, progress, ...options } = {}) =>
  openTemplates({ config: scratch(), reporter: { warn, progress } }).design(
    () => ({ name: 'My Shop', path, services }),
    options,
  );

test('makes a package, records where it came from, and says what to run', async () => {
  const path = join(scratch(), 'my shop');
  const declared = [{ name: 'version', defaultValue: '1.10' }, { name: 'password' }];
  const db = service('db', {
    'docker-compose.yaml':
      'services: {db: {image: db, secrets: [password, cert]}}\nsecrets: {password: {file: db/password}, cert: {file: db/cert}}',
    context: '{{ .Namespace }} {{ .TargetPath }}{{ range .Services }} {{ .Name }}{{ end }}',
  });
  const warn = vi.fn();
  const options = { package: true, server: 'example.com:5000', org: 'acme', warn };
  const { nextSteps } = await run(path, [web({ declared, parameters: { password: 'hunter2' } }), db], options);

  const project = snapshot(path);
  expect(project.db.context).toBe(`example.com:5000/acme ${path}/db web db`);
  expect(project['my-shop.dockerapp']['docker-compose.yml']).toBe(project['docker-compose.yaml']);
  expect(parse(project['.docker-template.yaml']).services[0]).toMatchObject({
    name: 'web',
    serviceId: 'sample',
    digest: expect.stringMatching(/^sha256:\w{64}$/),
    parameters: { version: '1.10', password: null },
  });
  expect(nextSteps).toEqual([
    `cd '${path}'`,
    'test -e ./db/password || openssl rand -hex 32 > ./db/password',
    '# Write the secret cert to ./db/cert',
    'docker-app install my-shop --upgrade --atomic --build --image-prefix example.com:5000/acme --credential-file password=./db/password --credential-file cert=./db/cert',
  ]);
  expect(warn).not.toHaveBeenCalled();
});

test('a variable with no default is left for the user to set', async () => {
  const using = (value) => [service('a', { 'compose.yaml': `services:\n  a:\n    image: a\n    user: ${value}\n` })];
  const warn = vi.fn();
  const { nextSteps } = await run(scratch(), using('${WHO}'), { warn });
  expect(nextSteps.at(-1)).toContain('docker-app install .');
  await run(scratch(), using('${WHO:?}'), { warn });
  const told = { message: 'WHO has no default', hint: expect.stringContaining('.env') };
  expect(warn.mock.calls).toMatchObject([[told], [told]]);

  for (const value of ['${WHO}', '${WHO:?}']) {
    const path = scratch();
    await run(path, using(value), { package: true, warn });
    expect(snapshot(path)['my-shop.dockerapp']['docker-compose.yml']).toContain(value);
  }
  await expect(run(scratch(), using('${WHO:?}'), { build: true, warn })).rejects.toThrow('Leave out --build');
});

test('overwrites only with force, never through a link, and not in a dry run', async () => {
  const outside = scratch({ file: 'mine' });
  const path = scratch({ 'web/a.txt': 'old', 'web/mine': 'mine' });
  fs.symlinkSync(join(outside, 'file'), join(path, 'web/z.txt'));
  const before = snapshot(path);
  await expect(run(path, [web()])).rejects.toThrow('already has web/a.txt, web/z.txt. Overwrite with --force');
  const { files } = await run(path, [web()], { force: true, dryRun: true });
  expect(files).toContainEqual({ path: 'web/a.txt', overwrites: true });
  expect(files).toContainEqual({ path: 'docker-compose.yaml', overwrites: false });
  expect(snapshot(path)).toEqual(before);

  await run(path, [web()], { force: true });
  expect(snapshot(path).web).toMatchObject({ 'a.txt': 'new', 'z.txt': 'new', mine: 'mine' });
  fs.symlinkSync(outside, join(path, 'db'));
  await expect(run(path, [service('db', { file: 'x' })], { force: true })).rejects.toThrow(
    'db is a link, where the project needs a folder',
  );
  expect(snapshot(outside)).toEqual({ file: 'mine' });
});

test('a failure midway through publishing is undone', async () => {
  const path = scratch({ 'web/a.txt': 'old', 'web/z.txt': 'old', 'docker-compose.yaml': 'old' });
  const before = snapshot(path);
  const rename = fs.renameSync.getMockImplementation();
  await fs.renameSync.withImplementation(
    (from, to) => {
      if (from.endsWith('new/web/z.txt'))
        throw Object.assign(new Error('ENOSPC: no space left, rename'), { code: 'ENOSPC' });
      rename(from, to);
    },
    () => expect(run(path, [web()], { force: true })).rejects.toThrow('z.txt: cannot write it: no space left'),
  );
  expect(snapshot(path)).toEqual(before);
});

test.each(['..', '.', 'a/b', 'a\\b', '', '.git', 'docker-compose.yaml', 'WEB'])(
  'refuses the service name %j',
  async (name) => {
    const path = scratch();
    await expect(run(path, [web(), service(name)])).rejects.toThrow('the service name');
    expect(snapshot(path)).toEqual({});
  },
);

test.each([
  ['docker-compose.yaml', '/nowhere/file'],
  ['up', '..'],
  ['sub/up', '../../web'],
  ['sub/twice', 'top/..'],
])('refuses the link %s to %s', async (link, target) => {
  const [root, linked] = [scratch(), service('db', { 'sub/file': '' })];
  const { folder } = linked.template.source;
  fs.symlinkSync('..', join(folder, 'sub/top'));
  await run(scratch(), [linked]);
  fs.symlinkSync(target, join(folder, link));
  await expect(run(join(root, 'new/deep'), [web(), linked])).rejects.toThrow(
    `wrote ${link}, which is a link that can lead out`,
  );
  expect(snapshot(root)).toEqual({});
});

test('a fault in the Compose file is a warning, unless the file is needed', async () => {
  const lonely = service('web', { 'docker-compose.yaml': 'services: {web: {image: a, secrets: [key]}}' });
  const warn = vi.fn();
  await run(scratch(), [lonely], { warn });
  expect(warn).toHaveBeenCalledWith(
    expect.objectContaining({ place: expect.objectContaining({ file: 'docker-compose.yaml' }) }),
  );
  await expect(run(scratch(), [lonely], { package: true })).rejects.toThrow(/^docker-compose.yaml:.*key/);
  await expect(run(scratch(), [service('web', { 'docker-compose.yaml': 'a: [' })])).rejects.toThrow(
    /^web\/docker-compose.yaml:1/,
  );
});

test.each([
  [
    'services: {web: {image: a, configs: [c]}}\nconfigs: {c: {file: ../c}}',
    { package: true },
    'is outside the project',
  ],
  ['services: {web: {build: {context: web, ssh: [default]}}}', { build: true }, 'needs ssh'],
  ['services: {web: {build: ..}}', { build: true }, 'needs files from outside'],
])("takes none of the user's files: %s", (fragment, options, message) =>
  expect(run(scratch(), [service('web', { 'docker-compose.yaml': fragment })], options)).rejects.toThrow(message),
);

test('refuses another platform, and a namespace that no image can have', async () => {
  const { template, ...rest } = web();
  const windows = { ...rest, template: { ...template, platforms: ['windows'] } };
  await expect(run(scratch(), [windows])).rejects.toThrow('is not for linux. Give --platform windows.');
  await expect(run(scratch(), [web()], { org: 'a b' })).rejects.toThrow('cannot start with "a b"');
});

test("an author's folder needs an engine only if its Dockerfile does more than hold assets", () => {
  const assetsOf = (rest) =>
    plainAssets(
      scratch({ Dockerfile: `# A template\r\nFROM localhost/stowage/interpolator\r\nCOPY assets .\r\n${rest}` }),
    );
  expect(assetsOf('')).toMatchObject({ skip: [] });
  expect(assetsOf('CMD ["-skip-template", "*.png,*.html"]')).toMatchObject({ skip: ['*.png', '*.html'] });
  expect(assetsOf('CMD ["-engine", "handlebars"]')).toMatchObject({ engine: 'handlebars' });
  for (const rest of ['RUN touch more', 'CMD ["./run.sh"]', 'CMD ["-source", "/other"]', 'ENTRYPOINT ["true"]']) {
    expect(assetsOf(rest)).toBeUndefined();
  }
});

test.each([
  ['FROM localhost/stowage/interpolator:0.1.1 AS base', true],
  ['from --platform=linux/amd64 localhost/stowage/interpolator:latest', true],
  ['ARG REGISTRY="localhost/stowage"\nFROM ${REGISTRY}/interpolator as base', true],
  ['ARG REGISTRY=registry.example/acme\nFROM $REGISTRY/interpolator', false],
  ['FROM registry.example/acme/jinja-interpolator:3', false],
  ['FROM localhost/stowage/interpolator-plus', false],
  ['FROM localhost/stowage/interpolator:99', false],
  ['FROM other AS first\nFROM localhost/stowage/interpolator', false],
])('with %j, doing without an engine is %s', (from, isPlain) => {
  expect(plainAssets(scratch({ Dockerfile: `${from}\nCOPY assets .\n` })) !== undefined).toBe(isPlain);
});

test.each([
  ['project/../up', 1, "can lead out of the service's folder"],
  ['project/big', 2 ** 20, 'wrote more than the limit of 1 MiB'],
])('refuses an archive with %s', async (path, size, message) => {
  const web = { name: 'web', output: scratch(), scratch: join(scratch(), 'tar') };
  const archive = packTar([{ path, mode: 0o644, content: Buffer.alloc(size) }]);
  await expect(unpackOutput([archive], web, 2 ** 20)).rejects.toThrow(message);
  expect(snapshot(web.output)).toEqual({});
});

test('the next steps make a signing key as they do a password', async () => {
  const fragment = 'services: {web: {image: web}}\nsecrets: {web-secret-key: {file: web/key}}';
  const { nextSteps } = await run(scratch(), [service('web', { 'docker-compose.yaml': fragment })]);
  expect(nextSteps).toContain('test -e ./web/key || openssl rand -hex 32 > ./web/key');
});

test('a server that Docker would read as an account on Docker Hub is refused', async () => {
  await expect(run(scratch(), [web()], { server: 'registry', org: 'a.b' })).rejects.toThrow('account on Docker Hub');
  for (const server of ['localhost', 'registry:5000', 'https://example.com/team/']) {
    expect((await run(scratch(), [web()], { server })).nextSteps.join('\n')).toContain('--image-prefix');
  }
});

test('a path below a file is refused before any template runs', async () => {
  const progress = vi.fn();
  await expect(run(join(scratch({ file: '' }), 'file/a/b'), [web()], { progress })).rejects.toThrow('is not a folder');
  expect(progress).not.toHaveBeenCalled();
});
