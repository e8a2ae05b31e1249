import { join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/project.ts';
import { StowageError } from '../../src/base/errors.ts';
import { enableStackTraces, hideFromTraces, stackTraceOf } from '../../src/base/stack-trace.ts';
import { Redactor } from '../../src/base/text/redactor.ts';
import { readLogin } from '../../src/clients/docker/logins.ts';
import { redactorFor } from '../../src/cnab/action/redact.ts';
import { scratch } from '../support/files.ts';

function thrownBy(action) {
  try {
    return action();
  } catch (error) {
    return error;
  }
}

describe('a trace', () => {
  beforeAll(enableStackTraces);

  test('has the stack of each cause, once', () => {
    const inner = new Error('inner');
    const outer = new Error('outer', { cause: new AggregateError([inner], 'several') });
    inner.cause = outer;
    const heads = stackTraceOf(outer).match(/^\S.*(?=\n +at )/gm);
    expect(heads).toEqual(['Error: outer', 'Caused by: AggregateError: several', 'Caused by: Error: inner']);
  });

  test('is for unexpected errors only, wrapped or not', () => {
    expect(stackTraceOf(new StowageError('foreseen', { cause: new Error('ENOENT') }))).toBeUndefined();
    expect(stackTraceOf(new StowageError('wrapped', { cause: new TypeError('bug') }))).toContain('TypeError: bug');
  });

  test('shows no login, credential or sensitive parameter that was read', async () => {
    const auths = { 'registry.test': { auth: btoa('ops:login-secret') } };
    await readLogin(scratch({ 'config.json': JSON.stringify({ auths }) }), 'registry.test');
    const bundle = { parameters: { pin: { definition: 'pin' } }, definitions: { pin: { writeOnly: true } } };
    redactorFor({ bundle, parameters: { pin: 'parameter-secret' } }, new Map([['key', Buffer.from('key-secret')]]));
    const error = new Error('failed', { cause: new Error('login-secret, parameter-secret, key-secret') });
    expect(stackTraceOf(error)).toContain('Caused by: Error: ******, ******, ******\n');
  });

  test.each([
    () => new Error('GET https://ops:hunter2@example.com/a?signature=hunter2 failed'),
    () => new Error('Authorization: Bearer hunter2'),
    () => JSON.parse('{"a":\nhunter2}'),
    () => Buffer.alloc('hunter2'),
  ])('hides what may be secret: %s', (fail) => {
    const error = thrownBy(fail);
    expect(error.stack).toContain('hunter2');
    expect(stackTraceOf(error)).not.toContain('hunter2');
  });

  test('survives a redactor', () => {
    const leak = () => new Error('hunter2');
    expect(stackTraceOf(new Redactor(['hunter2']).error(leak()))).toMatch(/^Error: \*{6}\n +at leak /);
  });

  test('hides a secret in its other spellings', () => {
    hideFromTraces('a secret/value', undefined);
    expect(stackTraceOf(new Error('a%20secret%2Fvalue'))).toMatch(/^Error: \*{6}\n/);
  });
});

test.each([
  ['', /^Error: late hunter2$/],
  ["enableStackTraces(); hideFromTraces('hunter2');", /^Error: late \*{6}\nDebug: Error: late \*{6}\n +at /],
])('an error in a callback is printed like any other: %s', async (setUp, printed) => {
  const script = `import { runMain } from '${join(ROOT, 'src/base/report.ts')}';
    import { enableStackTraces, hideFromTraces } from '${join(ROOT, 'src/base/stack-trace.ts')}';
    runMain(() => { ${setUp} setImmediate(() => { throw new Error('late hunter2'); }); });`;
  const run = await execa(process.execPath, ['--input-type=module', '-e', script], { reject: false });
  expect(run).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(printed) });
});
