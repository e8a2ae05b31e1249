import { expect, test } from 'vitest';
import { newClaim } from '../../../src/cnab/claims/claim.ts';
import {
  ClaimNotFoundError,
  DamagedRecordError,
  InstallationNotFoundError,
  OutputNotFoundError,
  ResultNotFoundError,
} from '../../../src/cnab/claims/errors.ts';
import { nextId } from '../../../src/cnab/claims/ids.ts';
import { Installation } from '../../../src/cnab/claims/installation.ts';
import { keyFromText } from '../../../src/cnab/claims/key.ts';
import { LOGS_OUTPUT } from '../../../src/cnab/claims/output.ts';
import { newResult } from '../../../src/cnab/claims/result.ts';
import { ClaimStore } from '../../../src/cnab/claims/store.ts';
import { bundle, itemsOf, record, SECRET } from './samples.ts';

const key = keyFromText('ab'.repeat(32));
const texts = (outputs) => outputs.map(({ name, value }) => [name, value.toString()]);

/** What every backend must do. `openBackend` gives an empty one, and is called once in each test. */
export function backendContract(openBackend) {
  const open = async (options = { key }) => new ClaimStore(await openBackend(), options);

  test('items are listed, read, replaced and deleted by type, group and key', async () => {
    const backend = await openBackend();
    const bytes = Buffer.from([0, 255, 10]);
    expect([await backend.list('claims', 'a'), await backend.groups('claims')]).toEqual([[], []]);
    await backend.write('claims', 'a', 'K', Buffer.from('old'));
    await backend.write('claims', 'a', 'K', bytes);
    await backend.write('claims', 'b', 'L', new Uint8Array());
    expect(await backend.read('claims', 'a', 'K')).toEqual(bytes);
    expect(await backend.read('claims', 'b', 'L')).toEqual(Buffer.alloc(0));
    expect([await backend.read('results', 'a', 'K'), await backend.read('claims', 'b', 'K')]).toEqual([
      undefined,
      undefined,
    ]);
    expect(await backend.list('claims', 'a')).toEqual(['K']);
    expect((await backend.groups('claims')).sort()).toEqual(['a', 'b']);
    expect(await backend.groups('claims', 'L')).toEqual(['b']);
    await backend.delete('claims', 'a', 'K');
    await backend.delete('claims', 'a', 'K');
    expect(await backend.groups('claims')).toEqual(['b']);
  });

  test('records come back in the order of their IDs, whatever their time', async () => {
    const store = await open();
    const first = await record(store, 'my.app', 'install');
    const other = await record(store, '.other_1', 'install', { status: 'failed' });
    const second = await record(store, 'my.app', 'upgrade', { status: 'running', created: '2001-01-01T00:00:00Z' });
    const done = newResult(second.claim, { status: 'canceled', message: 'stopped' });
    await store.saveResult(done);

    expect(await store.listInstallations()).toEqual(['.other_1', 'my.app']);
    expect(await store.listClaims('my.app')).toEqual([first.claim.id, second.claim.id]);
    expect(await store.listResults(second.claim.id)).toEqual([second.result.id, done.id]);
    expect(await store.readAllClaims('my.app')).toEqual([first.claim, second.claim]);
    expect(await store.readAllResults(second.claim.id)).toEqual([second.result, done]);
    expect(await store.readClaim(other.claim.id)).toEqual(other.claim);
    expect(await store.readResult(other.result.id)).toEqual(other.result);
    expect(await store.readLastClaim('my.app')).toEqual(second.claim);
    expect(await store.readLastResult(second.claim.id)).toEqual(done);

    const whole = await store.readInstallation('my.app');
    expect([whole.installed, whole.status]).toEqual([first.claim.created, 'canceled']);
    expect(whole.history.map(({ results }) => results.length)).toEqual([1, 2]);
    const all = await store.readAllInstallationStatus();
    expect(all.map(({ history }) => history)).toEqual([
      [{ claim: other.claim, results: [other.result] }],
      [{ claim: second.claim, results: [done] }],
    ]);
    for (const order of [Installation.byName, Installation.byModified])
      expect(all.toReversed().sort(order)).toEqual(all);

    await store.saveClaim(newClaim({ installation: 'my.app', action: 'look', bundle }, second.claim));
    expect((await store.readInstallationStatus('my.app')).status).toBe('unknown');
  });

  test("an output's last value is sought in every result, failed ones too", async () => {
    const store = await open();
    const first = await record(store, 'app', 'install', { outputs: { url: 'one', token: SECRET, [LOGS_OUTPUT]: '' } });
    const second = await record(store, 'app', 'upgrade', { status: 'failed', outputs: { url: 'two' } });
    await record(store, 'app', 'upgrade');
    expect(await store.listOutputs(first.result.id)).toEqual([LOGS_OUTPUT, 'token', 'url']);
    expect(texts(await store.readLastOutputs('app'))).toEqual([
      [LOGS_OUTPUT, ''],
      ['token', SECRET],
      ['url', 'two'],
    ]);
    expect(await store.readLastOutput('app', 'url')).toEqual({ ...second, name: 'url', value: Buffer.from('two') });
    expect(`${(await store.readOutput(first.claim, first.result, 'url')).value}`).toBe('one');
    expect((await store.readInstallation('app')).history.map(({ hasLogs }) => hasLogs)).toEqual([true, false, false]);
    for (const item of (await itemsOf(store.backend)).values()) expect(item.includes(SECRET)).toBe(false);
  });

  test('an output may have any name', async () => {
    const store = await open();
    const names = [
      '../../../x',
      '/etc/x',
      '..',
      '.a.b',
      '01-a',
      'a\\b',
      'a\0\n%',
      '',
      'é'.repeat(114),
      'x'.repeat(999),
    ].sort();
    const outputs = Object.fromEntries(names.map((name) => [name, `\n${name}`]));
    const { result } = await record(store, 'app', 'install', { outputs });
    expect(await store.listOutputs(result.id)).toEqual(names);
    expect(Object.fromEntries(texts(await store.readLastOutputs('app')))).toEqual(outputs);
    await store.deleteOutput(result.id, '/etc/x');
    expect(await store.listOutputs(result.id)).toEqual(names.filter((name) => name !== '/etc/x'));
  });

  test('what is not there is an error of its own class', async () => {
    const store = await open();
    const { claim, result } = await record(store, 'app', 'install');
    const ofInstallation =
      'readInstallation readInstallationStatus readAllClaims readLastClaim readLastOutputs deleteInstallation';
    for (const method of ofInstallation.split(' ')) {
      for (const name of ['none', '..']) await expect(store[method](name)).rejects.toThrow(InstallationNotFoundError);
    }
    const id = nextId();
    for (const [type, method, ...inputs] of [
      [ClaimNotFoundError, 'readClaim', id],
      [ClaimNotFoundError, 'readClaim', 'none', claim.id],
      [ClaimNotFoundError, 'deleteClaim', id],
      [ClaimNotFoundError, 'deleteClaim', 'none', claim.id],
      [ResultNotFoundError, 'readResult', id],
      [ResultNotFoundError, 'readLastResult', id],
      [ResultNotFoundError, 'deleteResult', id],
      [OutputNotFoundError, 'readOutput', claim, result, 'url'],
      [OutputNotFoundError, 'readLastOutput', 'app', 'url'],
      [OutputNotFoundError, 'deleteOutput', result.id, 'url'],
    ]) {
      await expect(store[method](...inputs)).rejects.toThrow(type);
    }
  });

  test('a deletion takes all that belongs to the record, and nothing else', async () => {
    const store = await open();
    const outputs = { url: 'x' };
    await record(store, 'kept', 'install', { outputs });
    const kept = await itemsOf(store.backend);
    const first = await record(store, 'app', 'install', { outputs });
    const second = await record(store, 'app', 'upgrade', { outputs });
    await record(store, 'app', 'upgrade', { outputs });
    await store.deleteResult(first.result.id);
    expect([await store.listResults(first.claim.id), await store.listOutputs(first.result.id)]).toEqual([[], []]);
    await store.deleteClaim(second.claim.id);
    expect(await store.listClaims('app')).toHaveLength(2);
    await store.deleteInstallation('app');
    await store.deleteClaim((await record(store, 'single', 'install')).claim.id);
    expect(await itemsOf(store.backend)).toEqual(kept);
  });

  test('a damaged record is named, hides no other installation, and can be deleted', async () => {
    const warnings = [];
    const store = await open({ warn: (warning) => warnings.push(warning.place.file) });
    const { claim } = await record(store, 'bad', 'install');
    await record(store, 'good', 'install');
    await store.backend.write('claims', 'bad', claim.id, Buffer.from('{"id":'));
    await expect(store.readLastClaim('bad')).rejects.toThrow(DamagedRecordError);
    expect((await store.readAllInstallationStatus()).map(({ name }) => name)).toEqual(['good']);
    expect(warnings).toEqual([store.backend.locate('claims', 'bad', claim.id)]);
    await store.deleteInstallation('bad');
    expect(await store.listInstallations()).toEqual(['good']);
  });

  test('handlers transform whole claims and secret outputs, and nothing else', async () => {
    const reverse = (data) => data.toReversed();
    const store = await open({ encryption: { encrypt: reverse, decrypt: async (data) => reverse(data) } });
    const { claim, result } = await record(store, 'app', 'install', { outputs: { url: 'abc', token: 'abc' } });
    const raw = (...place) => store.backend.read(...place);
    expect(JSON.parse(Buffer.from(reverse(await raw('claims', 'app', claim.id))))).toEqual(claim);
    expect(JSON.parse(await raw('results', claim.id, result.id)).status).toBe('succeeded');
    expect(`${await raw('outputs', result.id, `${result.id}-url`)}`).toBe('abc');
    expect(`${await raw('outputs', result.id, `${result.id}-token`)}`).toBe('cba');
    expect(await store.readLastClaim('app')).toEqual(claim);
    expect(texts(await store.readLastOutputs('app'))).toEqual([
      ['token', 'abc'],
      ['url', 'abc'],
    ]);
  });
}
