import { expect, test } from 'vitest';
import { load, loadWeb, problemsOf, web } from '../support.ts';

const files = {
  'base/common.yml': `services:
  root:
    env_file: base.env
    privileged: true
  app:
    extends: root
    x-enabled: false
    command: [a, b]
    environment: {A: base, B: base}
    ports: [80]
    volumes: [./one:/one, ./two:/two]
    deploy: {mode: replicated, replicas: 1}
  unused:
    image: $unset
`,
  'base/base.env': 'A=file\nC=file\nD=file',
  'own.env': 'D=own-$C',
};
const EXTENDS = 'extends: {file: base/common.yml, service: app}';

test('mappings merge, lists add up, commands are replaced, and paths stay with their file', () => {
  const own = ['command: [c]', 'environment: [B=own]', 'env_file: own.env', 'ports: [80, 81]', 'volumes: [./2:/two]'];
  expect(loadWeb([EXTENDS, ...own, 'deploy: {replicas: 2}'], { files })).toEqual({
    command: ['c'],
    privileged: true,
    environment: new Map(Object.entries({ A: 'base', B: 'own', C: 'file', D: 'own-file' })),
    ports: [80, 81].map((target) => ({ mode: 'ingress', target, protocol: 'tcp' })),
    volumes: [
      { type: 'bind', source: './base/one', target: '/one' },
      { type: 'bind', source: './2', target: '/two' },
    ],
    deploy: { mode: 'replicated', replicas: 2 },
  });
});

test('a key that is reset is not inherited', () => {
  const service = loadWeb([EXTENDS, 'ports: !reset []', 'deploy: {replicas: !reset null}'], { files });
  expect(service).not.toHaveProperty('ports');
  expect(service.deploy).toEqual({ mode: 'replicated' });
});

test('!override replaces a list or a mapping, and !reset drops one entry', () => {
  const replaced = loadWeb([EXTENDS, 'ports: !override [81]', 'deploy: !override {replicas: 2}'], { files });
  expect(replaced.ports.map(({ target }) => target)).toEqual([81]);
  expect(replaced.deploy).toEqual({ replicas: 2 });
  const { environment } = loadWeb([EXTENDS, 'environment: {B: !reset null}'], { files });
  expect([...environment.keys()]).toEqual(['A', 'C', 'D']);
});

test('the tags work between the paths of one include', () => {
  const layers = {
    'a.yml': 'services: {web: {image: a, ports: [80], dns: [192.0.2.1]}}',
    'b.yml': 'services: {web: {ports: !override [81], dns: !reset []}}',
  };
  const service = load('include: [{path: [a.yml, b.yml]}]', { files: layers }).services.get('web');
  expect(service).toEqual({ image: 'a', ports: [expect.objectContaining({ target: 81 })] });
});

test('a place is in the file that gave the value', () => {
  const { placeOf } = load(web(EXTENDS, 'command: [c]', 'volumes: [/a:/a]'), { files });
  const where = (...path) => placeOf(['services', 'web', ...path]);
  expect(where('privileged')).toMatchObject({ file: 'base/common.yml', line: 4 });
  expect(where('volumes', 0)).toMatchObject({ file: 'base/common.yml', line: 11 });
  expect(where('volumes', 2)).toMatchObject({ file: 'compose.yml', line: 5 });
  expect(where('command')).toMatchObject({ file: 'compose.yml', line: 4 });
});

test('label files and optional env files', () => {
  const lines = ['label_file: a.labels', 'labels: [b=own]', 'env_file: [{path: none.env, required: false}]'];
  expect(loadWeb(lines, { files: { 'a.labels': '\uFEFFa=1\r\nb=2\r\n' } })).toEqual({
    labels: new Map(Object.entries({ a: '1', b: 'own' })),
  });
});

test.each([
  ['extends: web', 'compose.yml:3:14: services.web.extends goes round in a circle. Break the chain web > web.'],
  ['extends: {file: base/common.yml, service: ap}', 'Did you mean "app"?'],
  ['extends: {file: none.yml, service: a}', 'names none.yml, which is not in the package'],
  ['extends: {file: base/../../a.yml, service: a}', 'names ../a.yml, which is outside the package'],
  ['env_file: [own.env, /etc/app.env]', 'compose.yml:3:25: services.web.env_file names /etc/app.env, which is outside'],
  ['env_file: base/common.yml/x', 'which is not in the package'],
])('%s is an error', (line, message) => {
  expect(problemsOf(web(line), { files })).toEqual([expect.stringContaining(message)]);
});
