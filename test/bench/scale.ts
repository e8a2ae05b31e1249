import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { openHost } from '../../src/actions/host.ts';
import { newClaim } from '../../src/cnab/claims/claim.ts';
import { newResult } from '../../src/cnab/claims/result.ts';
import { application, lines, newFolder, newName, STOWAGE } from './fixtures.ts';
import { localInstall } from './local.ts';
import { race, run, runWithMemory } from './measure.ts';
import { rendered } from './render.ts';
import { printGrowth } from './report.ts';

/** Swarm accepts a service even when its network has no address left for it. */
async function expectAddresses(stack) {
  const ids = lines('docker', 'service', 'ls', '--quiet', '--filter', `label=com.docker.stack.namespace=${stack}`);
  for (let attempt = 0; attempt < 30; attempt++) {
    const format = '{{range .Endpoint.VirtualIPs}}{{.Addr}}{{end}}';
    if (lines('docker', 'service', 'inspect', '--format', format, ...ids).length === ids.length) return;
    await sleep(500);
  }
  assert.fail(`services of ${stack} have no address`);
}

export async function services() {
  const render = (count) => {
    const { path } = application(count);
    return () => rendered(runWithMemory(...STOWAGE, 'render', path), count);
  };
  const renders = await race({ small: render(50), large: render(500) });
  printGrowth('render, 500 services', renders.large, ['50 services', renders.small]);
  const installs = await race({ small: localInstall(50), large: localInstall(500, expectAddresses) });
  printGrowth('local install, 500 services', installs.large, ['50 services', installs.small]);
}

/** A real installation, whose history is then filled with copies of its first action. */
async function withHistory(count) {
  const [config, name] = [newFolder(), newName()];
  const app = [...STOWAGE, '--config', config];
  run(...app, 'install', application(1).path, '--name', name, '--driver', 'local');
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

export async function claims() {
  const { small, large } = await race({ small: await withHistory(100), large: await withHistory(1000) });
  printGrowth('history, 1,000 claims', large, ['100 claims', small]);
}
