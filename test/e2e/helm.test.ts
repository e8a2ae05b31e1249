import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { hasHelm } from '../package/helm/support.ts';
import { writeFiles } from '../support/files.ts';
import { BUSYBOX, dockerApp, eventually, run } from './support/index.ts';
import { disposableNamespace, inKubernetes } from './support/kubernetes.ts';

const FIXTURES = join(import.meta.dirname, '../package/helm/fixtures');
const NOTES = readFileSync(join(FIXTURES, 'notes.dockerapp'), 'utf8');

/** The release `prod` in a namespace of its own, and a user who has the package. */
async function release(text = NOTES) {
  const app = dockerApp({ 'notes.dockerapp': text });
  const namespace = disposableNamespace('helm');
  await namespace.create();
  const attempt = (verb, ...args) => run('helm', [verb, 'prod', ...args, '-n', namespace.name], { cwd: app.cwd });
  const helm = async (...args) => {
    const { exitCode, stderr } = await attempt(...args);
    expect(exitCode, stderr).toBe(0);
  };
  const pods = async (service) =>
    (await namespace.list('pods')).filter(
      ({ metadata }) => metadata.labels['stowage.io/service'] === service && !metadata.deletionTimestamp,
    );
  /** Waits until the service has one pod, which has printed this. */
  const prints = (service, output) =>
    eventually(async () => {
      const logs = await Promise.all((await pods(service)).map(({ metadata }) => namespace.logs(metadata.name)));
      expect(logs).toEqual([output]);
    }, 120_000);
  const jobIds = async () => (await namespace.list('jobs')).map(({ metadata }) => metadata.uid);
  return { app, namespace, attempt, helm, prints, jobIds };
}

describe.skipIf(!inKubernetes() || !hasHelm())('a chart, installed by Helm', () => {
  it('runs a Job again only when it changes, and keeps data past an uninstall', async () => {
    const { app, namespace, attempt, helm, prints, jobIds } = await release();
    await app.ok('helm', 'notes');
    await helm('install', './notes.chart');
    await prints('migrate', 'one\n');
    await prints('store', 'first\n');
    const first = await jobIds();

    await helm('upgrade', './notes.chart', '--set', 'note=second');
    await prints('store', 'first\nsecond\n');
    expect(await jobIds()).toEqual(first);

    await helm('upgrade', './notes.chart', '--set', 'note=second,schema=two');
    await prints('migrate', 'two\n');
    await helm('rollback');
    await prints('migrate', 'one\n');

    const before = await jobIds();
    const refused = await attempt('upgrade', './notes.chart', '--set', 'schema=three,access=ReadWriteMany');
    expect(refused.stderr).toContain('the claim prod-data has the accessModes ["ReadWriteOnce"], which cannot change');
    expect(await jobIds()).toEqual(before);

    await helm('uninstall');
    await eventually(async () => (await namespace.names('pods')).length === 0);
    await helm('install', './notes.chart', '--set', 'note=third');
    await prints('store', 'first\nsecond\nthird\n');
  });

  it('upgrades a release of the chart that 0.1.1 wrote', async () => {
    const { app, namespace, helm, prints, jobIds } = await release();
    cpSync(join(FIXTURES, 'written-by-0.1.1'), app.cwd, { recursive: true });
    await helm('install', './notes.chart');
    await prints('migrate', 'one\n');
    await prints('store', 'first\n');
    const first = await jobIds();

    await app.ok('helm', 'notes');
    await helm('upgrade', './notes.chart', '--set', 'note=second');
    await prints('store', 'first\nsecond\n');
    expect(await jobIds()).toEqual(first);

    await helm('upgrade', './notes.chart', '--set', 'note=second,schema=two');
    await prints('migrate', 'two\n');
    await helm('uninstall');
    const [claim] = await namespace.list('persistentvolumeclaims');
    expect(claim.metadata).toMatchObject({ name: 'prod-data' });
    expect(claim.metadata.deletionTimestamp).toBeUndefined();
  });

  it("changes a workload's kind and strategy, a Service's type and the volumes, and rolls back", async () => {
    const packageWith = (web, volumes = {}) => {
      const compose = { services: { web: { image: BUSYBOX, command: ['true'], ...web } }, volumes };
      return `name: notes\nversion: 1.0.0\n---\n${JSON.stringify(compose)}\n---\n`;
    };
    const idle = { ports: ['80:80', '80:80/udp'], deploy: { replicas: 0 } };
    const steps = [
      ['deployments', { ...idle, 'x-kubernetes': { service_type: 'NodePort' } }],
      ['deployments', { ...idle, 'x-kubernetes': { service_type: 'ClusterIP' }, volumes: ['a:/a'] }, { a: {} }],
      ['jobs', { ...idle, deploy: { mode: 'replicated-job', replicas: 0 } }],
      ['daemonsets', { deploy: { mode: 'global', placement: { constraints: ['node.labels.none == such'] } } }],
    ];
    const { app, namespace, helm } = await release();
    const expectOnly = async (wanted) => {
      for (const kind of ['deployments', 'jobs', 'daemonsets']) {
        expect(await namespace.names(kind), kind).toHaveLength(kind === wanted ? 1 : 0);
      }
    };
    for (const [kind, ...content] of steps) {
      writeFiles(app.cwd, { 'notes.dockerapp': packageWith(...content) });
      await app.ok('helm', 'notes');
      await helm('upgrade', './notes.chart', '--install');
      await expectOnly(kind);
    }
    expect(await namespace.names('persistentvolumeclaims')).toEqual(['prod-a']);
    for (const revision of [2, 1]) {
      await helm('rollback', String(revision));
      await expectOnly('deployments');
    }
  });
});
