import { cpSync, readFileSync, rmSync, statfsSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { list } from '../../src/actions/app/list.ts';
import { openHost } from '../../src/actions/host.ts';
import { available } from '../support/available.ts';
import { scratch } from '../support/files.ts';
import { BUSYBOX, disposableName, dockerApp, environmentOf, inRig, singleFile } from './support/index.ts';
import { installers, lastAction, leftovers, removeInstallers, start } from './support/interrupted.ts';

const COMPOSE = `services:\n  a: { image: ${BUSYBOX}, network_mode: host, deploy: { replicas: 0 }, environment: ["text=\${text}"] }\n`;

/** The steps of a write to the store, of taking the lock, and of a call to the engine. */
const CALLS = '/^(mkdir|mkdirat|fchmod|fsync|rename|renameat2?|unlink|unlinkat|bind|listen|connect|writev)$';
const SEED = 5;

const ignore = () => {};
const reporter = { stdout: ignore, stderr: ignore, warn: ignore, progress: ignore, debug: ignore };

async function installed() {
  const name = disposableName('crash');
  onTestFinished(() => removeInstallers(name));
  const app = dockerApp({ 'a.dockerapp': singleFile(name, COMPOSE, 'text: first') });
  await app.ok('install');
  const host = openHost({ config: app.config, reporter });

  /** Reads every record, and fails on any that is damaged. */
  const expectStoreOpens = async () => {
    for (const { id } of await host.claims.readAllClaims(name)) await host.claims.readAllResults(id);
    await host.claims.readLastOutputs(name);
  };
  const expectConverges = async (text) => {
    await app.ok('upgrade', name, '-s', `text=${text}`);
    expect(await environmentOf(`${name}_a`)).toEqual([`text=${text}`]);
    expect(await list(host, {})).toMatchObject([{ action: 'upgrade', status: 'succeeded' }]);
    expect(await installers(name)).toEqual([]);
    expect(leftovers(app)).toEqual([]);
  };
  return { app, name, host, expectStoreOpens, expectConverges };
}

/** With one thread for files, strace's count of a call, which is for each thread, names the same step in every run. */
const traced = (...flags) => ({
  wrapper: ['strace', '--follow-forks', '--quiet=all', ...flags],
  env: { UV_THREADPOOL_SIZE: '1', UV_USE_IO_URING: '0' },
});

/** Each step of a trace, as the name of a call and its number. */
function stepsOf(trace) {
  const counts = new Map();
  const steps = [...trace.matchAll(/^(\d+) +(\w+)\(/gm)].map(([, thread, call]) => {
    counts.set(thread + call, (counts.get(thread + call) ?? 0) + 1);
    return `${call}:when=${counts.get(thread + call)}`;
  });
  return [...new Set(steps)];
}

const hasStrace = inRig() && available('strace', !(await execa('strace', ['-V'], { reject: false })).failed);

describe.skipIf(!hasStrace)('an upgrade', () => {
  test('that is killed at any of 100 points leaves a store that opens, and a retry converges', async () => {
    const { app, name, host, expectStoreOpens, expectConverges } = await installed();
    const upgrade = (text, options) => start(app, ['upgrade', name, '-s', `text=${text}`], options);
    const trace = join(scratch(), 'trace');
    await upgrade('traced', traced('-o', trace, '-e', `trace=${CALLS}`));
    const steps = stepsOf(readFileSync(trace, 'utf8'));
    expect(steps).toEqual(expect.arrayContaining(['fsync:when=10', 'connect:when=1']));
    const { durationMs } = await upgrade('timed');

    // Every step, and then moments between them, such as while the installer runs. A run that ends first does not count.
    const moments = fc.sample(fc.noBias(fc.integer({ min: 0, max: 1000 })), { seed: SEED, numRuns: 400 });
    const points = [...steps, ...moments];
    const killAt = async (point, text) => {
      if (typeof point === 'string')
        return upgrade(text, traced('-o', trace, '-e', `trace=${CALLS}`, '-e', `inject=${point}:signal=KILL`));
      const child = upgrade(text);
      const timer = setTimeout(() => child.kill('SIGKILL'), (durationMs * point) / 1000);
      return child.finally(() => clearTimeout(timer));
    };

    let kills = 0;
    const seen = new Set();
    for (const [index, point] of points.entries()) {
      const { signal, exitCode, stderr } = await killAt(point, index);
      if (signal === 'SIGKILL') kills += 1;
      else expect(exitCode, `${point}: ${stderr}`).toBe(0);
      await expectStoreOpens();
      if (index % 10 === 9) await expectConverges(`retry-${index}`);
      // Now and then the mess is left to the next upgrade, which may be killed while it recovers.
      else if (typeof point === 'string' || index % 3 > 0) {
        const [{ status, message }] = await list(host, {});
        expect(status, `${point}: ${message}`).toMatch(/^(succeeded|canceled|unknown)$/);
        seen.add(status);
      }
      if (kills === 100) break;
    }
    expect(kills).toBe(100);
    expect([...seen].sort()).toEqual(['canceled', 'succeeded', 'unknown']);
    for (const path of leftovers(app, 'outputs|locks|installers')) utimesSync(join(app.config, path), 0, 0);
    await expectConverges('last');
    expect(leftovers(app, 'locks|installers')).toEqual([]);
  }, 480_000);

  test('on a disk that fills up at any of its writes fails plainly, and a retry converges', async () => {
    const { app, name, expectStoreOpens, expectConverges } = await installed();
    const saved = scratch();
    cpSync(app.config, saved, { recursive: true });
    await execa('mount', ['-t', 'tmpfs', '-o', 'size=2m', 'tmpfs', app.config]);
    onTestFinished(() => execa('umount', [app.config]).then(ignore));
    cpSync(saved, app.config, { recursive: true });

    const filler = join(app.config, 'filler');
    let failures = 0;
    for (let free = 0; ; free += 1) {
      const { bavail, bsize } = statfsSync(app.config);
      writeFileSync(filler, Buffer.alloc((bavail - free) * bsize));
      const { exitCode, stderr } = await app('upgrade', name, '-s', `text=${free}`);
      await expectStoreOpens();
      expect(await lastAction(app, name)).toBeDefined();
      rmSync(filler);
      await expectConverges(`retry-${free}`);
      if (exitCode === 0) break;
      expect(stderr).toMatch(/^Error: .*no space left on device.*\n$/m);
      failures += 1;
    }
    expect(failures).toBeGreaterThanOrEqual(3);
  });
});
