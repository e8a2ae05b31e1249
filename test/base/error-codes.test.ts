import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { errorCode, StowageError } from '../../src/base/errors.ts';
import { Redactor } from '../../src/base/text/redactor.ts';
import { DamagedRecordError, InstallationNotFoundError, KeyError, openRuntime } from '../../src/index.ts';
import { scratch } from '../support/files.ts';

const locked = new StowageError('hunter2 is locked', { code: 'locked' });
const systemError = (code) => Object.assign(new Error(code), { code });

test.each([
  ['failed', new StowageError('plain')],
  ['invalid-file', new StowageError('placed', { place: { file: 'a' } })],
  ['locked', new StowageError('wrapped', { cause: locked })],
  ['locked', new Redactor(['hunter2']).error(locked)],
  ['canceled', new StowageError('overruled', { code: 'canceled', cause: locked })],
  ['denied', new StowageError('cannot write', { cause: systemError('EACCES') })],
  ['failed', new StowageError('cannot write', { cause: systemError('ENOSPC') })],
  ['not-found', new StowageError('wrapped', { cause: new InstallationNotFoundError('a') })],
  ['damaged-record', new DamagedRecordError(locked)],
  ['wrong-key', new KeyError('no key')],
])('%s is the code of %s', (code, error) => expect(error.code).toBe(code));

test('our codes are not taken for those of the system', () => {
  expect([errorCode(locked), errorCode(systemError('ENOENT'))]).toEqual([undefined, 'ENOENT']);
});

test.each([
  ['not-found', (runtime) => runtime.history('nothing')],
  ['not-found', (runtime, path) => runtime.render(path('nothing.dockerapp'))],
  ['invalid-file', (runtime, path) => runtime.render(path('broken.dockerapp'))],
  ['invalid-value', (runtime, path) => runtime.render(path('web.dockerapp'), { set: ['colour=red'] })],
  ['already-exists', (runtime, path) => runtime.split(path('web.dockerapp'), { output: path('broken.dockerapp') })],
  ['unreachable', (runtime, path) => runtime.bundle(path('web.dockerapp'))],
])('a runtime fails with %s: %s', async (code, fail) => {
  const withCompose = (text) => `name: web\nversion: 1.0.0\n---\n${text}\n---\n{}\n`;
  const folder = scratch({
    'web.dockerapp': withCompose('services: { web: { image: web } }'),
    'broken.dockerapp': withCompose('services: ['),
  });
  const runtime = openRuntime({ config: folder, host: `unix://${join(folder, 'no-engine')}` });
  await expect(fail(runtime, (name) => join(folder, name))).rejects.toMatchObject({ code });
});

test('the manual lists every code', () => {
  const read = (path) => readFileSync(join(ROOT, path), 'utf8');
  const declared = /type ErrorCode =([^;]+)/.exec(read('src/base/errors.ts'))[1].match(/[a-z-]+/g);
  const [, section] = /^## Errors\n([^#]+)/m.exec(read('docs/library.md'));
  expect(section.match(/(?<=^\| `)[a-z-]+/gm)).toEqual(['code', ...declared]);
});
