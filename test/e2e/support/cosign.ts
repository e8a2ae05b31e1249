import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratch } from '../../support/files.ts';
import { inRig } from './engine.ts';
import { eventually, freePort } from './network.ts';
import { startRegistry } from './registry.ts';
import { run } from './run.ts';

export const PASSWORD = 'open sésame';

const NO_LOG = {
  sign: ['--yes', '--use-signing-config=false', '--tlog-upload=false'],
  attest: ['--yes', '--use-signing-config=false', '--tlog-upload=false'],
  verify: ['--insecure-ignore-tlog'],
  'verify-attestation': ['--insecure-ignore-tlog'],
};

/**
 * The real cosign, with a new pair of keys. Its flags keep it from every public service, it has no ambient login or
 * proxy, and it runs only in the rig, which has no route out. It throws unless the command succeeds.
 */
export async function cosignUser() {
  if (!inRig()) throw new Error('cosign is run only in the rig');
  const home = scratch();
  const env = { PATH: process.env.PATH, HOME: home, COSIGN_PASSWORD: PASSWORD };
  const cosign = async (command, ...args) => {
    const all = [command, ...(NO_LOG[command] ?? []), ...args];
    const { exitCode, stdout, stderr } = await run('cosign', all, { cwd: home, env, extendEnv: false });
    if (exitCode !== 0) throw new Error(`cosign ${all.join(' ')} exited with ${exitCode}:\n${stderr}`);
    return stdout;
  };
  await cosign('generate-key-pair');
  return Object.assign(cosign, { home, key: join(home, 'cosign.key'), pub: join(home, 'cosign.pub') });
}

/** A registry for one test: Debian's, or go-containerregistry's, which has the referrers API. */
export async function disposableRegistry({ hasReferrers = false } = {}) {
  const registry = await (hasReferrers ? startReferrersRegistry() : startRegistry());
  onTestFinished(registry.stop);
  return registry;
}

async function startReferrersRegistry() {
  const host = `127.0.0.1:${await freePort()}`;
  const server = spawn('referrers-registry', [host], { stdio: 'ignore' });
  await once(server, 'spawn');
  const closed = once(server, 'close');
  await eventually(async () => (await fetch(`http://${host}/v2/`)).ok, 10_000, 20);
  const stop = async () => {
    server.kill('SIGKILL');
    await closed;
  };
  return { host, stop };
}
