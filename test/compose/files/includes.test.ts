import { expect, test } from 'vitest';
import { load, problemsOf } from '../support.ts';

const files = {
  'db/compose.yml': 'services: {db: {image: "db:$tag", user: $user}}\nconfigs: {conf: {file: db.conf}}',
  'db/.env': 'tag=1\nuser=dev',
  'db/more.yml': 'services: {db: {user: root}}',
  'again.yml': 'include: [db/compose.yml]',
  'loop.yml': 'include: [loop.yml]',
  'bad.yml': 'services:\n  a: {tty: 2}',
};

test('an included file keeps its own folder, and its .env gives defaults', () => {
  const project = load('include: [db/compose.yml]\nservices: {web: {configs: [conf]}}', {
    files,
    values: { tag: '2' },
  });
  expect(project.services.get('db')).toEqual({ image: 'db:2', user: 'dev' });
  expect(project.configs.get('conf')).toEqual({ file: './db/db.conf' });
  expect(project.placeOf(['services', 'db', 'image']).file).toBe('db/compose.yml');
});

test('later paths of one entry override the first', () => {
  const project = load('include: [{path: [db/compose.yml, db/more.yml]}]', { files });
  expect(project.services.get('db')).toEqual({ image: 'db:1', user: 'root' });
});

test('the including file overrides what it includes', () => {
  const own = 'services: {db: {user: !reset null, tty: true}}\nconfigs: {conf: {file: own.conf}}';
  const project = load(`include: [db/compose.yml]\n${own}`, { files });
  expect(project.services.get('db')).toEqual({ image: 'db:1', tty: true });
  expect(project.configs.get('conf')).toEqual({ file: './own.conf' });
});

test.each(['{profiles: [debug]}', '{x-enabled: false}'])('an included service is turned off by %s', (keys) => {
  expect(load(`include: [db/compose.yml]\nservices: {db: ${keys}}`, { files }).services.size).toBe(0);
});

test('a file may be reached twice', () => {
  expect([...load('include: [db/compose.yml, again.yml]', { files }).services.keys()]).toEqual(['db']);
});

test.each([
  ['include: [db/compose.yml, db/more.yml]', 'compose.yml:1:27: include brings in a second, different services.db'],
  ['include: [loop.yml]', 'loop.yml:1:11: include goes round in a circle'],
  ['include: [none.yml]', 'compose.yml:1:11: include names none.yml, which is not in the package'],
  ['include: [bad.yml]', 'bad.yml:2:12: services.a.tty must be true or false'],
])('%j is an error', (text, message) => {
  expect(problemsOf(text, { files })).toEqual([expect.stringContaining(message)]);
});
