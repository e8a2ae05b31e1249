import { describe, expect, test } from 'vitest';
import { MAX_LOG_BYTES, MOST_OUTPUT_BYTES } from '../../src/cnab/action/outputs.ts';
import { withParameters } from '../support/bundle.ts';
import { inRig, shellBundle, variablesIn } from './support/index.ts';

/** The fields of a bundle with these parameters and outputs. Each output has a `schema`, as a parameter does. */
function declaring(parameters, outputs) {
  const fields = withParameters(parameters);
  fields.outputs = {};
  for (const [name, { schema = { type: 'string' }, ...rest }] of Object.entries(outputs)) {
    fields.definitions[`${name}-output`] = schema;
    fields.outputs[name] = { definition: `${name}-output`, path: `/cnab/app/outputs/${name}`, ...rest };
  }
  return fields;
}

const COUNTER = `cd /cnab/app/outputs
echo "action=$CNAB_ACTION"; echo "revision=$CNAB_REVISION"; echo "count=$count"; echo "key=$KEY"
case $CNAB_ACTION in
  install) echo made-up-secret | tee password; printf '\\377\\0' > nested/binary ;;
  io.cnab.status) echo '{"status":"Ready"}' > status ;;
  peek) echo made-up-secret ;;
esac
echo $((count + 1)) > count
test -z "$FAIL" || { echo "Error: $FAIL" >&2; exit 3; }`;

describe.skipIf(!inRig())('what an installer gives back', () => {
  test('outputs, parameter sources, custom actions, logs and history through a whole life', async () => {
    const fields = {
      ...declaring(
        { count: { schema: { type: 'integer', default: 0 } }, FAIL: {} },
        {
          count: { schema: { type: 'integer' }, applyTo: ['install', 'upgrade', 'migrate'] },
          password: { schema: { type: 'string', writeOnly: true }, applyTo: ['install'] },
          binary: { path: '/cnab/app/outputs/nested/binary', applyTo: ['install'] },
          fallback: { schema: { type: 'array', default: [1] }, applyTo: ['install'] },
          status: { schema: { type: 'object' }, applyTo: ['io.cnab.status'] },
        },
      ),
      actions: { migrate: { modifies: true }, peek: {}, 'io.cnab.status': {}, 'io.cnab.help': { stateless: true } },
      credentials: { key: { env: 'KEY', required: true, applyTo: ['io.cnab.help'] } },
      requiredExtensions: ['io.cnab.parameter-sources'],
      custom: {
        'io.cnab.parameter-sources': { count: { priority: ['output'], sources: { output: { name: 'count' } } } },
      },
    };
    const { app, name } = await shellBundle(COUNTER, fields, { user: '1234' });
    const seen = async (...args) => variablesIn(await app.ok(...args));
    const json = async (...args) => JSON.parse(await app.ok(...args, '--format', 'json'));

    const help = ['invoke', '--app-name', 'bundle.json', '--action', 'io.cnab.help'];
    expect(await seen(...help, '--credential', 'key=k')).toMatchObject({ action: 'io.cnab.help', key: 'k' });
    expect((await app(...help.with(-1, 'peek'))).stderr).toContain('needs an installation');
    expect(await json('list', '--all')).toEqual([]);

    const installed = await seen('install', 'bundle.json', '-s', 'count=10');
    expect(await json('outputs', name)).toEqual([
      { name: 'binary', sensitive: false, value: '/wA=', encoding: 'base64' },
      { name: 'count', sensitive: false, value: '11\n' },
      { name: 'fallback', sensitive: false, value: '[1]' },
      { name: 'password', sensitive: true },
    ]);
    expect(await app.ok('outputs', name)).toMatch(/^binary +\(2 bytes\)\ncount +11\n.*\npassword +\(secret\)$/m);
    expect(await app.ok('outputs', name, 'password')).toBe('made-up-secret\n');

    const failed = await app('upgrade', name, '-s', 'FAIL=out of luck');
    expect(failed).toMatchObject({ exitCode: 1, stdout: expect.stringContaining('count=11') });
    expect(await app.ok('logs', name)).toContain('Error: out of luck');
    const migrated = await json('invoke', name, '--action', 'migrate');
    expect(migrated.outputs).toEqual([{ name: 'count', sensitive: false, value: '13\n' }]);
    const peeked = await app.ok('invoke', name, '--action', 'peek', '-s', 'count=7');
    expect(variablesIn(peeked)).toMatchObject({ count: '7', revision: migrated.revision });
    expect(peeked).not.toContain('made-up-secret');
    expect(await seen('invoke', name, '--action', 'io.cnab.help')).toMatchObject({ key: '' });
    expect(await json('status', name)).toEqual({ status: 'Ready' });
    expect(await seen('uninstall', name)).toMatchObject({ count: '13' });

    const history = await json('history', name);
    expect(history.map(({ action, status }) => `${action} ${status}`)).toEqual([
      'install succeeded',
      'upgrade failed',
      'migrate succeeded',
      'peek succeeded',
      'uninstall succeeded',
    ]);
    expect(new Set(history.map(({ revision }) => revision)).size).toBe(4);
    expect(await app.ok('history', name)).toMatch(/upgrade .* failed .* out of luck\n/);
    const { logs } = await json('logs', name, '--revision', installed.revision);
    expect(logs).toMatch(/^action=install\n.*\*{6}\n$/s);
    expect(await app.ok('logs', name, '-r', migrated.revision)).toContain('action=migrate');

    expect(await seen('install', 'bundle.json')).toMatchObject({ count: '0' });
    expect((await json('history', name)).at(-1)).toMatchObject({
      action: 'install',
      outputs: ['binary', 'count', 'fallback', 'password'],
    });
  });

  test('bad outputs fail the action and spare the good ones, and the log is bounded', async () => {
    const script = `cd /cnab/app/outputs
echo fine > good; echo two > number; ln -s /etc/passwd link; mkdir folder; mkfifo pipe
head -c ${MOST_OUTPUT_BYTES + 1} /dev/zero > large
echo start; yes 0123456789abcdef | head -c ${3 * MAX_LOG_BYTES}; echo end`;
    const outputs = {
      good: {},
      number: { schema: { type: 'integer' } },
      link: {},
      folder: {},
      pipe: {},
      large: {},
      missing: {},
    };
    const { app, name } = await shellBundle(script, declaring({}, outputs));
    const { exitCode, stdout, stderr } = await app('install', 'bundle.json');
    expect([exitCode, stdout.length]).toEqual([1, 3 * MAX_LOG_BYTES + 10]);
    expect(stderr.match(/(?<=output )".*/g)).toEqual([
      '"number" must be integer',
      '"link" is a link',
      '"folder" is not a regular file',
      '"pipe" is not a regular file',
      '"large" is larger than 16 MiB',
      '"missing" is missing from /cnab/app/outputs/missing, and has no default',
    ]);
    expect(await app.ok('outputs', name)).toBe('OUTPUT   VALUE\ngood     fine\n');
    const log = await app.ok('logs', name);
    expect(log.length).toBeLessThanOrEqual(MAX_LOG_BYTES);
    expect(/^start\n.*\n\[\d+ bytes left out\]\n.*end\n$/s.test(log)).toBe(true);
  });
});
