import * as fs from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { execaSync } from 'execa';
import { describe, expect, test, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { openTemplates } from '../../../src/actions/template/templates.ts';
import { formatProblem } from '../../../src/base/errors.ts';
import { scratch, writeFiles } from '../../support/files.ts';
import { snapshot } from '../scaffolding/support.ts';

vi.mock('node:fs', async (original) => {
  const real = await original();
  return { ...real, renameSync: vi.fn(real.renameSync) };
});

const entry = (name, parameters = []) => ({ name, spec: { source: { folder: name }, parameters } });
const LIBRARY = {
  'library.yaml': stringify({
    kind: 'RepositoryContent',
    services: [
      entry('web', [{ name: 'port', type: 'hostPort', defaultValue: '80' }]),
      entry('db', [{ name: 'password', defaultValue: '' }]),
    ],
  }),
  'web/assets/compose.yaml':
    'services:\n  {{ .Name }}:\n    image: web:1\n    ports:\n      - "{{ .Parameters.port }}:80"\n',
  'web/assets/main': 'one\ntwo\nthree\nfour\nfive\n',
  'web/assets/old': 'old\n',
  'db/assets/docker-compose.yml': `services:
  # Keeps the data.
  {{ .Name }}:
    image: db:1
    volumes: ["{{ .Name }}-data:/data"]
    secrets: [{{ .Name }}-word]
volumes:
  {{ .Name }}-data: {}
secrets:
  {{ .Name }}-word: {file: ./{{ .Name }}/word.txt, x-generate: true}
`,
  'db/assets/conf/sees': '{{ range .Services }}{{ .Name }}={{ .ID }} {{ end }}\n',
  'db/assets/conf/login': 'user=me\n\npassword={{ .Parameters.password }}\n',
};

function userIn(cwd) {
  const said = [];
  const templates = openTemplates({
    cwd,
    config: scratch(),
    reporter: { warn: (each) => said.push(formatProblem(each)) },
  });
  return {
    ...templates,
    cwd,
    read: (path) => fs.readFileSync(join(cwd, path), 'utf8'),
    write: (files) => writeFiles(cwd, files),
    edit: (path, from, to) =>
      fs.writeFileSync(join(cwd, path), fs.readFileSync(join(cwd, path), 'utf8').replace(from, to)),
    heard: () => said.splice(0).join('\n'),
  };
}

async function owner(files = {}, ...scaffolding) {
  const [user, library] = [userIn(scratch(files)), scratch(LIBRARY)];
  await user.config.add('team', library);
  if (scaffolding.length > 0) await user.scaffold(...scaffolding);
  return { ...user, library, release: (changed) => writeFiles(library, changed) };
}

const changesOf = ({ files }) => files.map(({ change, path }) => `${change} ${path}`).sort();
const COMPOSE = 'docker-compose.yaml';

describe('add and remove', () => {
  const MINE = `# Ours.
x-common: &common {restart: always}

services:
    app:   # the shop
        <<: *common
        image: 'shop'
        ports:
        - "80:80"

    # Rests.
    other: {image: b}

# The end.
`;

  test.each([
    ['LF', MINE],
    ['CRLF and a mark', `\ufeff${MINE.replaceAll('\n', '\r\n')}`],
  ])("keep the owner's file, with %s", async (_, text) => {
    const user = await owner({ 'compose.yaml': text });
    await user.add(['store=db', 'web']);
    expect(user.heard()).toBe('web.port is 81, as the service app has 80');
    const added = `
    # Keeps the data.
    store:
        image: db:1
        volumes: ["store-data:/data"]
        secrets: [store-word]

    web:
        image: web:1
        ports:
          - "81:80"

volumes:
    store-data: {}

secrets:
    store-word: {file: ./store/word.txt, x-generate: true}
`;
    const lineEnd = text === MINE ? '\n' : '\r\n';
    expect(user.read('compose.yaml')).toBe(text.replace(/(?<=image: b\}\r?\n)/, added.replaceAll('\n', lineEnd)));
    expect(snapshot(user.cwd).store).toEqual({
      '.gitignore': '\n/word.txt\n',
      'word.txt': expect.stringMatching(/^\w{64}$/),
      conf: { sees: 'store=db web=web app= other= \n', login: expect.any(String) },
    });
    expect(await user.update({ check: true })).toMatchObject({ files: [] });

    await user.remove(['web', 'store']);
    expect([snapshot(user.cwd), user.heard()]).toEqual([{ 'compose.yaml': text }, '']);
  });

  test('undo each other in a scaffolded project, which scaffold itself refuses', async () => {
    const user = await owner({}, ['express-mysql']);
    const before = snapshot(user.cwd);
    await expect(user.scaffold(['redis'])).rejects.toThrow('use "docker-template add"');
    expect((await user.add(['redis'], { dryRun: true })).diff).toContain('+| [redis](redis/) | redis |');
    expect(snapshot(user.cwd)).toEqual(before);
    await user.add(['redis']);
    expect(Object.keys(parse(user.read(COMPOSE)).services)).toEqual(['back', 'db', 'redis']);
    await user.remove(['redis']);
    expect(snapshot(user.cwd)).toEqual(before);
  });

  test.each([
    ['compose.yaml', 'utf16le'],
    ['compose.override.yaml', 'utf8'],
    ['docker-compose.production.yaml', 'utf8'],
  ])('a removal keeps a password that %s in %s still names', async (file, encoding) => {
    const user = await owner({ 'compose.yaml': 'services: {}\n' });
    await user.add(['db']);
    const password = user.read('db/word.txt');
    const text = '\ufeffservices:\n  own: {image: a, secrets: [mine]}\nsecrets:\n  mine: {file: ./db/word.txt}\n';
    fs.writeFileSync(join(user.cwd, file), text, encoding);
    await user.remove(['db']);
    expect(user.read('db/word.txt')).toBe(password);
  });

  test('a removal keeps the definitions that an override file uses, and names what that file must drop', async () => {
    const user = await owner({}, ['web', 'db']);
    const [secret] = Object.keys(parse(user.read('docker-compose.yaml')).secrets);
    user.write({ 'compose.override.yaml': `services:\n  db: {init: true}\n  own: {image: a, secrets: [${secret}]}\n` });
    await user.remove(['db']);
    const { services, secrets } = parse(user.read('docker-compose.yaml'));
    expect([Object.keys(services), Object.keys(secrets)]).toEqual([['web'], [secret]]);
    expect(user.read('db/word.txt')).not.toBe('');
    expect(user.heard()).toContain('compose.override.yaml still has db');
  });

  test('a removal loses no edit, and leaves a file that is valid', async () => {
    const user = await owner({}, ['web', 'db']);
    user.write({ 'db/conf/login': 'mine', 'db/word.txt': 'my own word' });
    user.edit(COMPOSE, 'db:1', 'db:2 # newer');
    user.edit(COMPOSE, 'web:1', 'web:1\n    depends_on: [db]\n    volumes: ["db-data:/backup"]');
    await user.remove(['db']);
    expect(parse(user.read(COMPOSE))).toEqual({
      services: { web: { image: 'web:1', volumes: ['db-data:/backup'], ports: ['80:80'] } },
      volumes: { 'db-data': {} },
    });
    expect(snapshot(user.cwd).db).toEqual({
      '.gitignore': expect.stringContaining('word.txt'),
      'word.txt': 'my own word',
      'compose.removed.yaml': expect.stringContaining('image: db:2 # newer'),
      conf: { login: 'mine' },
    });
    expect(user.heard()).toMatch(/db\/conf\/login stays.*web no longer depends on db.*compose.removed.yaml/s);
  });

  test.each([
    [{ 'compose.yaml': 'services: {DB: {image: a}}' }, ['db'], {}, 'already has a service named "db"'],
    [{ 'db/mine': '' }, ['db'], {}, 'already has a file or folder named "db"'],
    [{ 'compose.yaml': 'services: {}\nvolumes: {db-data: }' }, ['db'], {}, 'already has volumes.db-data'],
    [
      { 'compose.yaml': 'services: {a: {image: a, ports: ["81:1"]}}' },
      ['web'],
      { set: ['web.port=81'] },
      'the service a has that host port',
    ],
    [{ 'compose.yaml': 'services: [' }, ['db'], {}, 'compose.yaml:1'],
    [{ '.docker-template.yaml': 'name: a\nservices: 3' }, ['db'], {}, '.docker-template.yaml'],
    [{}, ['wbe'], {}, 'Did you mean "web"?'],
  ])('add refuses %j', async (files, templates, options, words) => {
    const user = await owner(files);
    const before = snapshot(user.cwd);
    await expect(user.add(templates, options)).rejects.toThrow(words);
    expect(snapshot(user.cwd)).toEqual(before);
  });

  test.each(['', '# Nothing yet.\n', 'services: {}\n', 'services:\n', '{"services": {"a": {"image": "a"}}}'])(
    'add takes the file %j',
    async (text) => {
      const user = await owner({ 'compose.yml': text });
      await user.add(['web']);
      expect(parse(user.read('compose.yml')).services).toEqual({
        ...parse(text)?.services,
        web: { image: 'web:1', ports: ['80:80'] },
      });
    },
  );
});

describe('update', () => {
  test("merges the templates' changes with the owner's edits", async () => {
    const user = await owner({}, ['web', 'db']);
    user.edit('web/main', 'one', 'mine');
    user.edit(COMPOSE, 'image: web:1', 'image: web:1\n    user: me # mine');
    const word = user.read('db/word.txt');
    user.release({
      'web/assets/main': 'one\ntwo\nthree\nfour\nsix\n',
      'web/assets/new/file': 'new',
      'web/assets/compose.yaml': LIBRARY['web/assets/compose.yaml'].replace('web:1', 'web:2'),
    });
    fs.rmSync(join(user.library, 'web/assets/old'));
    fs.chmodSync(join(user.library, 'web/assets/main'), 0o755);

    const before = snapshot(user.cwd);
    expect((await user.update({ dryRun: true })).diff).toContain(
      '--- a/web/main\n+++ b/web/main\n@@ -2,4 +2,4 @@\n two\n three\n four\n-five\n+six\n',
    );
    expect(snapshot(user.cwd)).toEqual(before);
    const result = await user.update({ set: { web: { port: 90 } } });
    expect(changesOf(result)).toEqual([
      'create web/new/file',
      'delete web/old',
      `update ${COMPOSE}`,
      'update web/main',
    ]);
    expect(user.read('web/main')).toBe('mine\ntwo\nthree\nfour\nsix\n');
    expect(fs.statSync(join(user.cwd, 'web/main')).mode & 0o100).toBe(0o100);
    expect(user.read(COMPOSE)).toContain('    image: web:2\n    user: me # mine\n    ports:\n      - "90:80"\n');
    expect([user.read('db/word.txt'), user.heard(), (await user.update({ check: true })).files]).toEqual([
      word,
      '',
      [],
    ]);
  });

  test('marks conflicts, keeps what cannot be merged, and waits for them to be settled', async () => {
    const user = await owner();
    user.release({ 'web/assets/logo': Buffer.from([0, 1]), 'web/assets/gone': 'a' });
    await user.scaffold(['web']);
    user.write({
      'web/main': 'mine\r\ntwo\r\nthree\r\nfour\r\nfive\r\n',
      'web/old': 'mine',
      'web/logo': Buffer.from([0, 2]),
      'web/new': 'mine\n',
    });
    fs.rmSync(join(user.cwd, 'web/gone'));
    user.release({
      'web/assets/main': 'new\ntwo\nthree\nfour\nsix\n',
      'web/assets/logo': Buffer.from([0, 3]),
      'web/assets/gone': 'b',
      'web/assets/new': 'new\n',
    });
    fs.rmSync(join(user.library, 'web/assets/old'));

    expect(changesOf(await user.update())).toEqual([
      'conflict web/logo.template',
      'conflict web/main',
      'conflict web/new',
    ]);
    expect(snapshot(user.cwd).web).toEqual({
      main: '<<<<<<< yours\nmine\n=======\nnew\n>>>>>>> template\ntwo\nthree\nfour\nsix\n'.replaceAll('\n', '\r\n'),
      new: '<<<<<<< yours\nmine\n=======\nnew\n>>>>>>> template\n',
      old: 'mine',
      logo: '\0\x02',
      'logo.template': '\0\x03',
    });
    await expect(user.update({ check: true })).rejects.toThrow('still has the markers of a conflict');
    user.write({ 'web/main': 'settled', 'web/new': 'settled' });
    expect((await user.update()).files).toEqual([]);
  });

  test('that fails leaves the folder as it was', async () => {
    const user = await owner({}, ['web']);
    user.release({ 'web/assets/main': 'new', 'web/assets/z': 'new' });
    const before = snapshot(user.cwd);
    const rename = fs.renameSync.getMockImplementation();
    const failing = (from, to) => {
      if (from.endsWith('new/web/z'))
        throw Object.assign(new Error('ENOSPC: no space left, rename'), { code: 'ENOSPC' });
      rename(from, to);
    };
    await fs.renameSync.withImplementation(failing, () => expect(user.update()).rejects.toThrow('no space left'));
    user.release({ 'web/assets/z': '{{ broken' });
    await expect(user.update()).rejects.toThrow('z:1');
    expect(snapshot(user.cwd)).toEqual(before);
  });

  test('keeps a password that it never recorded', async () => {
    const user = await owner({}, ['db'], { set: ['db.password=hunter$2'] });
    const recorded = () => {
      const text = user.read('.docker-template.yaml');
      return text + gunzipSync(Buffer.from(parse(text).services[0].generated, 'base64'));
    };
    expect(recorded()).not.toContain('hunter');
    user.release({ 'db/assets/conf/login': 'user=me\n\nword: {{ .Parameters.password }}\n' });
    expect((await user.update({ dryRun: true })).diff).toContain('+word: ******');
    await user.update();
    expect(user.read('db/conf/login')).toBe('user=me\n\nword: hunter$2\n');
    await user.update({ set: ['db.password=sesame'] });
    expect(user.read('db/conf/login')).toBe('user=me\n\nword: sesame\n');
    expect(recorded()).not.toMatch(/hunter|sesame/);

    user.write({ 'db/conf/login': 'elsewhere' });
    user.release({ 'db/assets/plain': 'needs none' });
    expect(changesOf(await user.update())).toEqual(['create db/plain']);
    user.release({ 'db/assets/upper': '{{ .Parameters.password | upper }}' });
    await expect(user.update()).rejects.toThrow('Give it with --set db.password=VALUE');
  });

  test('makes no password for a clone, and says so when a template is gone', async () => {
    const user = await owner({}, ['web', 'db']);
    fs.rmSync(join(user.cwd, 'db/word.txt'));
    user.release({
      'db/assets/new': '',
      'library.yaml': stringify({ services: [entry('db', [{ name: 'password' }])] }),
    });
    await expect(user.update({ check: true })).rejects.toThrow('the template "web" of web is gone');
    expect(changesOf(await user.update())).toEqual(['create db/new']);
    expect(user.heard()).toContain('"docker-template update web=TEMPLATE"');
  });
});

describe('a library in git', () => {
  function repositoryOf(files) {
    const folder = scratch(files);
    const git = (...words) =>
      execaSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...words], { cwd: folder }).stdout;
    const commit = (changed = {}) => {
      writeFiles(folder, changed);
      git('add', '.');
      git('commit', '--quiet', '--message', 'Change');
      return git('rev-parse', 'HEAD');
    };
    git('init', '--quiet', '--initial-branch', 'main');
    return { folder, url: `git+file://${folder}`, git, commit, first: commit() };
  }
  const recorded = (user) => parse(user.read('.docker-template.yaml')).services[0];

  test('is pinned in the record, from which a clone updates with no preferences', async () => {
    const { url, git, commit, first } = repositoryOf(LIBRARY);
    const user = userIn(scratch());
    await user.config.add('team', `${url}#main`);
    await user.scaffold(['web']);
    expect(recorded(user)).toMatchObject({
      library: { url: `${url}#main`, revision: first },
      source: { folder: 'web' },
    });

    const second = commit({ 'web/assets/main': 'second' });
    git('tag', '--annotate', '--message', 'Old', 'v1', first);
    const clone = userIn(user.cwd);
    await clone.update();
    expect([clone.read('web/main'), recorded(clone).library.revision]).toEqual(['second', second]);
    await clone.config.add('team', `${url}#v1`);
    await clone.update();
    expect([clone.read('web/main'), recorded(clone).library.revision]).toEqual([LIBRARY['web/assets/main'], first]);
  });

  test('or one template of it is named by its address, or by another library', async () => {
    const { url, folder, commit, first } = repositoryOf({
      'lone/assets/compose.yaml': 'services: { "{{ .Name }}": { image: one } }',
    });
    const second = commit({ 'lone/assets/more': '' });
    const user = userIn(scratch());
    await user.config.add(
      'own',
      scratch({
        'library.yaml': stringify({ services: [{ name: 'far', spec: { source: { git: `${url}#main:lone` } } }] }),
      }),
    );
    await user.scaffold([`a=${url}#${first}:lone`, 'far']);
    expect(parse(user.read('.docker-template.yaml')).services).toMatchObject([
      { library: { revision: first } },
      { digest: second },
    ]);
    expect((await user.update()).files).toEqual([]);
    expect(changesOf(await user.update({ services: [`a=${url}#main:lone`] }))).toEqual(['create a/more']);

    fs.rmSync(folder, { recursive: true });
    await user.add(['b=far']);
    expect(user.heard()).toContain('using the cached copy');
    await expect(user.update({ check: true })).rejects.toThrow('cannot fetch');
  });

  test.each([
    ['#absent', 'has no ref "absent"'],
    ['#main:../..', 'there is no folder'],
    ['', 'has several templates'],
  ])('at %j is refused', async (tail, words) => {
    await expect(userIn(scratch()).scaffold([repositoryOf(LIBRARY).url + tail])).rejects.toThrow(words);
  });

  test("cannot reach the user's files", async () => {
    const outside = { 'library.yaml': stringify({ services: [{ name: 'a', spec: { source: { folder: '../..' } } }] }) };
    const [user, linked] = [userIn(scratch()), repositoryOf({ README: '' })];
    await user.config.add('outside', repositoryOf(outside).url);
    expect(user.heard()).toContain("outside the library's own");
    fs.symlinkSync(scratch({ key: '' }), join(linked.folder, 'assets'));
    linked.commit();
    await expect(user.scaffold([linked.url])).rejects.toThrow('its link "assets" leads out of it');
  });
});
