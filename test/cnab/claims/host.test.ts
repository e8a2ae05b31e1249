import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { list } from '../../../src/actions/app/list.ts';
import { openHost } from '../../../src/actions/host.ts';
import { readState, requireInstallation } from '../../../src/actions/records/state.ts';
import { notesOf } from '../../../src/actions/store/notes.ts';
import { sha256 } from '../../../src/base/digest.ts';
import { nextId } from '../../../src/cnab/claims/ids.ts';
import { MemoryBackend } from '../../../src/cnab/claims/memory-backend.ts';
import { ClaimStore } from '../../../src/cnab/claims/store.ts';
import { sampleBundle } from '../../support/bundle.ts';
import { scratch, writeFiles } from '../../support/files.ts';
import { dockerAppRecord } from './docker-app-record.ts';
import { record, SECRET } from './samples.ts';

function open(config = scratch()) {
  const warnings = [];
  const host = openHost({
    config,
    reporter: { debug() {}, warn: (warning) => warnings.push(JSON.stringify(warning)) },
  });
  const rows = async () => (await list(host)).map(({ name, action, status }) => `${name} ${action} ${status}`);
  return { host, claims: host.claims, config, warnings, rows };
}

test('list reads one claim of each installation, and one more after actions that changed nothing', async () => {
  const claims = new ClaimStore(new MemoryBackend());
  const bundle = sampleBundle({ actions: { look: {} } });
  for (let index = 0; index < 1000; index++) {
    let last = {};
    for (let step = 0; step < 20; step++) {
      const action = index === 0 && step > 9 ? 'look' : 'upgrade';
      last = await record(claims, `app${index}`, action, { bundle, previous: last.claim });
    }
  }
  const read = vi.spyOn(claims.backend, 'read');
  const summaries = await list({ ...open().host, claims });
  expect(summaries.filter(({ action }) => action === 'upgrade')).toHaveLength(1000);
  const count = (type) => read.mock.calls.filter(([read]) => read === type).length;
  expect([count('claims'), count('results')]).toEqual([1001, 1000]);
});

const replace = (make) => (file) => {
  rmSync(file);
  make(file);
};
const DAMAGE = {
  truncated: (file) => writeFileSync(file, readFileSync(file).subarray(0, 50)),
  empty: (file) => writeFileSync(file, ''),
  'of another shape': (file) => writeFileSync(file, '[]'),
  'a folder': replace(mkdirSync),
  unreadable: replace((file) => symlinkSync(file, file)),
  'a link to nothing': replace((file) => symlinkSync(`${file}.gone`, file)),
};

test.each(
  Object.keys(DAMAGE).flatMap((kind) => [
    ['claims', kind],
    ['results', kind],
  ]),
)('one of the %s that is %s is named, hides nothing, and can be passed by force', async (type, kind) => {
  const { host, claims, warnings, rows } = open();
  await record(claims, 'good', 'install');
  const first = await record(claims, 'bad', 'install');
  const { claim, result } = await record(claims, 'bad', 'upgrade');
  const file = claims.backend.locate(type, ...(type === 'claims' ? ['bad', claim.id] : [claim.id, result.id]));
  DAMAGE[kind](file);
  expect(await rows()).toEqual(['good install succeeded']);
  expect(warnings).toEqual([expect.stringContaining(file)]);
  await expect(requireInstallation(host, 'bad')).rejects.toThrow(file);
  expect((await requireInstallation(host, 'bad', { force: true })).current.id).toBe(first.claim.id);
  rmSync(file, { recursive: true });
  expect(await rows()).toHaveLength(2);
});

test('stray files change nothing', async () => {
  const { host, claims, warnings, rows } = open();
  const { claim } = await record(claims, 'app', 'install');
  writeFiles(host.recordsFolder, { 'claims/.DS_Store': '', 'claims/app/notes.json': '{}', 'claims/app/x.json~': '' });
  expect(await rows()).toEqual(['app install succeeded']);
  expect(warnings).toEqual([expect.stringContaining('notes.json')]);
  cpSync(join(host.recordsFolder, 'claims/app'), join(host.recordsFolder, 'claims/app.bak'), { recursive: true });
  expect(await rows()).toEqual(['app install succeeded']);
  expect(warnings.at(-1)).toContain(`app.bak/${claim.id}.json`);
});

test("a file in the place of Docker App's folder hides no installation", async () => {
  const { host, claims, config, warnings, rows } = open();
  await record(claims, 'app', 'install');
  writeFiles(config, { [`app/installations/${sha256(host.target.name)}`]: '' });
  expect(await rows()).toEqual(['app install succeeded']);
  expect(warnings[0]).toContain('app/installations');
});

test('without the key an installation is listed and can be given up, and the variable stands in for the file', async () => {
  const { host, claims, config, warnings, rows } = open();
  await record(claims, 'app', 'install');
  const file = join(config, 'app/claims.key');
  const key = readFileSync(file, 'utf8');
  rmSync(file);
  expect(await rows()).toEqual(['app install succeeded']);
  expect((await requireInstallation(host, 'app', { force: true })).current.parameters).toEqual({ port: '80' });
  expect(warnings).toEqual([expect.stringContaining('parameter'), expect.stringContaining('default')]);

  vi.stubEnv('STOWAGE_CLAIMS_KEY', key);
  onTestFinished(() => vi.unstubAllEnvs());
  expect((await open(config).claims.readLastClaim('app')).parameters.password).toBe(SECRET);
});

test("Docker App's installation counts until a later claim, and again when it is recorded anew", async () => {
  const { host, claims, config, warnings, rows } = open();
  const path = `app/installations/${sha256(host.target.name)}/old.json`;
  const write = (fields) => writeFiles(config, { [path]: dockerAppRecord('old', fields) });
  write();
  expect(await rows()).toEqual(['old install succeeded']);
  const { deployed } = await readState(host, 'old');
  expect(notesOf(deployed).chosen).toEqual(['text']);
  expect(await open(config).claims.readClaim(deployed.id)).toEqual(deployed);
  await expect(claims.deleteInstallation('old')).rejects.toThrow("is Docker App's");

  const { claim } = await record(claims, 'old', 'uninstall', { previous: deployed });
  expect(await rows()).toEqual([]);
  write({ revision: nextId(claim.id) });
  expect(await rows()).toEqual(['old install succeeded']);

  writeFiles(config, { [path]: '{', [path.replace('old', 'cut')]: '' });
  expect(await rows()).toEqual([]);
  expect(warnings).toEqual([expect.stringContaining('cut.json'), expect.stringContaining('old.json')]);
});

test.each([
  ['install', 'failure', 'failed', false],
  ['upgrade', 'failure', 'failed', true],
  ['upgrade', 'underway', 'unknown', true],
  ['uninstall', 'failure', 'failed', true],
])("Docker App's %s with %s is %s", async (action, status, ours, isDeployed) => {
  const { host, config, rows } = open();
  const path = `app/installations/${sha256(host.target.name)}/old.json`;
  writeFiles(config, { [path]: dockerAppRecord('old', { result: { action, status } }) });
  expect(await rows()).toEqual([`old ${action} ${ours}`]);
  expect((await requireInstallation(host, 'old')).deployed !== undefined).toBe(isDeployed);
});

test("v0.9's record keeps its reference and its relocation mapping", async () => {
  const { host, config } = open();
  const fields = {
    bundle: sampleBundle(),
    reference: 'shop:1',
    RelocationMap: { 'sample:1-invoc': 'mirror/sample:1' },
  };
  writeFiles(config, {
    [`app/installations/${sha256(host.target.name)}/calm_hopper.json`]: dockerAppRecord('calm_hopper', fields),
  });
  const { deployed } = await readState(host, 'calm_hopper');
  expect([deployed.bundleReference, notesOf(deployed).relocation]).toEqual([fields.reference, fields.RelocationMap]);
});
