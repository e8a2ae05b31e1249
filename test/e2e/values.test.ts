import { describe, expect, it } from 'vitest';
import { inRig, shellBundle, writeJson } from './support/index.ts';

const SCRIPT = 'echo "$CNAB_ACTION $text $db_host $db_user"; [ "$text" != fail ]';

const declaring = (defaults) => ({
  definitions: Object.fromEntries(
    Object.entries(defaults).map(([name, value]) => [name, { type: 'string', default: value }]),
  ),
  parameters: Object.fromEntries(
    Object.keys(defaults).map((name) => [name, { definition: name, destination: { env: name.replace('.', '_') } }]),
  ),
  actions: { 'io.cnab.dry-run': { stateless: true } },
});

describe.skipIf(!inRig())('values across versions', () => {
  it('keeps what was set, follows new defaults, and previews with the same values', async () => {
    const { app, name, bundle } = await shellBundle(
      SCRIPT,
      declaring({ text: 't1', 'db.host': 'h1', 'db.user': 'u1', old: '' }),
    );
    const deploy = ['install', '--upgrade', 'bundle.json'];
    expect(await app.ok(...deploy, '--dry-run')).toBe('io.cnab.dry-run t1 h1 u1\n');
    expect(await app.ok('list', '--all', '--format', 'json')).toBe('[]\n');
    expect((await app(...deploy, '-s', 'text=fail')).exitCode).toBe(1);
    expect(await app.ok(...deploy, '-s', 'db.host=mine', '-s', 'old=x')).toBe('install t1 mine u1\n');

    writeJson(app, 'bundle.json', { ...bundle, ...declaring({ text: 't2', 'db.host': 'h2', 'db.user': 'u2' }) });
    expect(await app.ok('diff', name, 'bundle.json')).toBe('io.cnab.dry-run t2 mine u2\n');
    expect(await app(...deploy, '-s', 'text=set')).toMatchObject({
      stdout: 'upgrade set mine u2\n',
      stderr: expect.stringContaining('the parameter "old" is gone from this version'),
    });
    expect(await app.ok('upgrade', name, '--reset', '-s', 'db.user=me', '--dry-run')).toBe(
      'io.cnab.dry-run t2 h2 me\n',
    );
    expect(await app.ok('upgrade', name, '--unset', 'db')).toBe('upgrade set h2 u2\n');
    for (const [flags, complaint] of [
      [['upgrade', name, '--unset', 'texd'], 'Did you mean "text"?'],
      [['upgrade', name, '--unset', 'text=x'], 'takes a name without a value'],
      [['upgrade', name, '--unset', 'com.docker.app.orchestrator'], 'stays where it is'],
      [['upgrade', name, '--atomic'], 'does not take --atomic'],
      [['diff', name, '--exit-code'], 'does not take --exit-code'],
    ]) {
      expect(await app(...flags)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(complaint) });
    }
    expect(JSON.parse(await app.ok('history', name, '--format', 'json'))).toHaveLength(4);
    await app.ok('uninstall', name);
    expect(await app.ok(...deploy)).toBe('install t2 h2 u2\n');
  });

  it('demands of a stateless action only the values that it needs', async () => {
    const { app } = await shellBundle('echo "$CNAB_ACTION"', {
      definitions: { text: { type: 'string' } },
      parameters: {
        always: { definition: 'text', required: true, destination: { env: 'ALWAYS' } },
        once: { definition: 'text', required: true, destination: { env: 'ONCE' }, applyTo: ['install'] },
      },
      actions: { 'io.cnab.help': { stateless: true }, check: { stateless: true } },
    });
    const invoke = ['invoke', '--app-name', 'bundle.json', '--action'];
    expect(await app.ok(...invoke, 'io.cnab.help')).toBe('io.cnab.help\n');
    expect((await app(...invoke, 'check')).stderr).toContain('parameter "always" has no value');
    expect(await app.ok(...invoke, 'check', '-s', 'always=x')).toBe('check\n');
  });
});
