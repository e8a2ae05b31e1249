import assert from 'node:assert/strict';
import { openHost } from '../../src/actions/host.ts';
import { newClaim } from '../../src/cnab/claims/claim.ts';
import { newResult } from '../../src/cnab/claims/result.ts';
import { application, newFolder, newName, STOWAGE } from './fixtures.ts';
import { race, run, runWithMemory } from './measure.ts';
import { addGrowth } from './report.ts';

/** A real installation, whose history is then filled with copies of its first action. */
async function withHistory(count) {
  const [config, name] = [newFolder(), newName()];
  const app = [...STOWAGE, '--config', config];
  run(...app, 'install', (await application(1)).path, '--name', name, '--driver', 'local');
  const { claims } = openHost({ config, reporter: { ...console, debug() {} } });
  let claim = await claims.readLastClaim(name);
  const { installation, bundle, parameters, custom } = claim;
  for (let made = 1; made < count; made++) {
    claim = newClaim({ installation, bundle, parameters, custom, action: 'upgrade' }, claim);
    await claims.saveClaim(claim);
    await claims.saveResult(newResult(claim, { status: 'succeeded' }));
  }
  return () => {
    const result = runWithMemory(...app, 'history', name, '--format', 'json');
    assert.equal(JSON.parse(result.stdout).length, count);
    return result;
  };
}

export async function history() {
  const { small, large } = await race({ small: await withHistory(100), large: await withHistory(1000) });
  addGrowth('`history`, 1,000 claims', large, ['100', small]);
}
