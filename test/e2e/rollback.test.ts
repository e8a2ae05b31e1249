import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  dockerLines,
  environmentOf,
  inRig,
  inspect,
  shellBundle,
  stackObjects,
  writeJson,
} from './support/index.ts';
import { start } from './support/interrupted.ts';
import { disposableNamespace, inKubernetes } from './support/kubernetes.ts';

const service = (name, extra = '') => `  ${name}:
    image: ${BUSYBOX}
    command: [sh, -c, '\${script}']
    environment: { TEXT: '\${text}' }
    stop_grace_period: 1s
    deploy: { update_config: { monitor: 1s }, restart_policy: { delay: 100ms } }
${extra}`;

const WEB = `services:\n${service('web', '    configs: [page]\n    volumes: [data:/data]\n')}`;
const REST = 'configs:\n  page: { file: ./page.txt }\nvolumes:\n  data: {}\n';
const DEFAULTS = `script: 'trap exit TERM; sleep 1000 & wait'\ntext: default`;
const CRASH = ['-s', 'script=exit 3'];

function user() {
  const name = disposableName('back');
  const app = dockerApp({
    'web.dockerapp/metadata.yml': `name: ${name}\nversion: 0.1.0\n`,
    'web.dockerapp/docker-compose.yml': WEB + REST,
    'web.dockerapp/parameters.yml': DEFAULTS,
    'web.dockerapp/page.txt': 'first page',
  });
  const edit = (file, text) => writeFileSync(join(app.cwd, 'web.dockerapp', file), text);
  return { name, app, edit };
}

const historyOf = async (app, name) => JSON.parse(await app.ok('history', name, '--format', 'json'));
const story = async (app, name) =>
  (await historyOf(app, name)).map(({ action, restores, status }) => `${restores ? 'rollback' : action} ${status}`);

describe.skipIf(!inRig())('rolling back on Swarm', () => {
  it('restores a revision whose name and version were built again, and undoes a failed atomic upgrade', async () => {
    const { name, app, edit } = user();
    const live = async () => {
      const { Configs, Env } = (await inspect('service', `${name}_web`)).Spec.TaskTemplate.ContainerSpec;
      return [atob((await inspect('config', Configs[0].ConfigID)).Spec.Data), ...Env];
    };
    await app.ok('install', '--upgrade', '-s', 'text=one');
    const builds = await dockerLines('images', '-q', '--no-trunc', `${name}:0.1.0-invoc`);
    edit('page.txt', 'second page');
    await app.ok('install', '--upgrade', '-s', 'text=two');
    expect(await live()).toEqual(['second page', 'TEXT=two']);
    await docker('rmi', '--force', ...builds);

    expect(await app.ok('rollback', name, '--dry-run')).toContain('one');
    expect(await live()).toEqual(['second page', 'TEXT=two']);
    await app.ok('rollback', name);
    expect(await live()).toEqual(['first page', 'TEXT=one']);
    expect(await app('diff', name, '--exit-code')).toMatchObject({ exitCode: 0, stderr: '' });
    expect(await app('diff', name, 'web', '--exit-code')).toMatchObject({ exitCode: 2, stderr: '' });

    edit('docker-compose.yml', WEB + service('added') + REST);
    const { exitCode, stderr } = await app('install', '--upgrade', '--atomic', '--timeout', '40s', ...CRASH);
    const [first, , restored] = await historyOf(app, name);
    expect(exitCode).toBe(1);
    expect(stderr).toContain(`the upgrade failed, and "${name}" was rolled back to revision ${restored.revision}`);
    expect(await live()).toEqual(['first page', 'TEXT=one']);
    expect(await stackObjects(name, 'service')).toHaveLength(1);
    expect(await stackObjects(name, 'config')).toHaveLength(1);
    expect(await app.ok('history', name)).toContain(`rollback to ${first.revision}`);
    expect((await story(app, name)).slice(2)).toEqual(['rollback succeeded', 'upgrade failed', 'rollback succeeded']);
  }, 180_000);

  it('uninstalls a failed atomic install, but not services that were there before it', async () => {
    const { name, app } = user();
    expect((await app('install', '--atomic', ...CRASH)).stderr).toContain(`"${name}" was uninstalled`);
    expect(await stackObjects(name, 'service')).toEqual([]);
    expect(await stackObjects(name, 'volume')).toHaveLength(1);

    expect((await app('install', '--wait', '-s', 'text=kept', ...CRASH)).exitCode).toBe(1);
    expect((await app('install', '--atomic', '--timeout', '1s', '-s', 'text=kept', ...CRASH)).stderr).toContain(
      'was not uninstalled',
    );
    await app.ok('upgrade', name, '--unset', 'script');
    expect(await environmentOf(`${name}_web`)).toEqual(['TEXT=kept']);
    expect(await story(app, name)).toEqual([
      'install failed',
      'uninstall succeeded',
      'install failed',
      'install failed',
      'upgrade succeeded',
    ]);
  }, 180_000);
});

describe.skipIf(!inKubernetes())('rolling back on Kubernetes', () => {
  it('undoes a failed atomic upgrade, then goes back further, always in the same namespace', async () => {
    const { name, app, edit } = user();
    const namespace = disposableNamespace('back');
    const deploy = ['install', '--upgrade', '-o', 'kubernetes', '-n', namespace.name];
    const live = async () => {
      const [{ env }] = (await namespace.get('deployments', 'web')).spec.template.spec.containers;
      const maps = (await namespace.list('configmaps')).flatMap(({ data }) => Object.values(data));
      return [...maps.filter((text) => text.endsWith(' page')), env[0].value];
    };
    await app.ok(...deploy, '--atomic', '-s', 'text=one');
    edit('page.txt', 'second page');
    await app.ok('upgrade', name, '--app-name', 'web', '--reset');

    edit('docker-compose.yml', WEB + service('added') + REST);
    expect((await app(...deploy, '--atomic', '--timeout', '60s', ...CRASH)).stderr).toContain('was rolled back');
    expect(await namespace.names('deployments')).toEqual(['web']);
    expect(await live()).toEqual(['second page', 'default']);
    await app.ok('rollback', name);
    expect(await live()).toEqual(['first page', 'one']);
    await app.ok('uninstall', name, '--volumes');
  }, 240_000);
});

const SCRIPT = `echo "$CNAB_ACTION $CNAB_BUNDLE_VERSION mode=$MODE wait=$WAIT token=$TOKEN"
[ "$PIN" = 1234 ] && echo "the first pin"
case $MODE in fail) echo "Error: it broke" >&2; exit 1;; hang) trap 'exit 1' TERM; sleep 100 & wait;; esac`;

const FIELDS = {
  definitions: {
    mode: { type: 'string', default: 'ok' },
    pin: { type: 'string', writeOnly: true },
    flag: { type: 'boolean', default: false },
  },
  parameters: {
    mode: { definition: 'mode', destination: { env: 'MODE' } },
    pin: { definition: 'pin', destination: { env: 'PIN' } },
    'io.stowage.wait': { definition: 'flag', destination: { env: 'WAIT' } },
  },
  credentials: { token: { env: 'TOKEN' } },
};

describe.skipIf(!inRig())('rolling back any bundle', () => {
  it('finds revisions, restores secret values, and says which credentials it cannot', async () => {
    const { app, name, bundle } = await shellBundle(SCRIPT, FIELDS);
    const refusal = async (...args) => (await app('rollback', name, ...args)).stderr;
    await app.ok('install', 'bundle.json', '-s', 'pin=1234', '--wait');
    expect(await refusal()).toContain('has no earlier revision that succeeded');
    const credentials = { ...FIELDS.credentials, extra: { env: 'EXTRA' } };
    const next = ['--app-name', writeJson(app, 'next.json', { ...bundle, version: '2.0.0', credentials })];
    const secrets = ['-s', 'pin=5678', '--credential', 'token=t0ken', '--credential', 'extra=m0re'];

    const atomic = await app('upgrade', name, ...next, ...secrets, '-s', 'mode=fail', '--atomic');
    expect(atomic.stdout).toContain('upgrade 1.0.0 mode=ok wait=true token=******\nthe first pin\n');
    expect(atomic.stderr).toMatch(/Error: it broke\nError: the upgrade failed, and .* was rolled back/);
    expect(await app.ok('upgrade', name, ...next, ...secrets)).toBe('upgrade 2.0.0 mode=ok wait=false token=******\n');

    const [{ revision }] = await historyOf(app, name);
    const back = await app('rollback', name, revision.slice(0, 12).toLowerCase());
    expect(back.stdout).toBe('upgrade 1.0.0 mode=ok wait=false token=\nthe first pin\n');
    expect(back.stderr).toContain(`the credential "token" was given after revision ${revision}`);
    expect(await refusal('0')).toContain('is the start of 5 revisions');
    expect(await refusal('nope')).toContain('has no revision "nope"');
    expect(await refusal('--timeout', '5')).toContain('--timeout must be a duration');
    expect(await refusal('--timeout', '5s')).toContain('does not take --timeout');
  });

  it('stops at an interrupt, and leaves the rollback to the user', async () => {
    const { app, name } = await shellBundle(SCRIPT, FIELDS);
    await app.ok('install', 'bundle.json', '-s', 'mode=good');
    const running = start(app, ['upgrade', name, '--atomic', '-s', 'mode=hang']);
    await new Promise((resolve) => running.stdout.once('data', resolve));
    running.kill('SIGINT');
    expect(await running).toMatchObject({ exitCode: 130, stderr: expect.stringContaining('was not rolled back') });
    expect(await app.ok('rollback', name)).toContain('mode=good');
    expect(await story(app, name)).toEqual(['install succeeded', 'upgrade canceled', 'rollback succeeded']);
  });

  it('names the cluster store in the command that it leaves to the user', async () => {
    const { app, name } = await shellBundle(SCRIPT, FIELDS);
    await app.ok('install', 'bundle.json', '-s', 'mode=good', '--store', 'cluster');
    try {
      const running = start(app, ['upgrade', name, '--atomic', '-s', 'mode=hang', '--store', 'cluster']);
      await new Promise((resolve) => running.stdout.once('data', resolve));
      running.kill('SIGINT');
      const [, command] = /run "docker-app (rollback .*)"/.exec((await running).stderr);
      expect(await app.ok(...command.split(' '))).toContain('mode=good');
    } finally {
      await app.ok('store', 'move', name, '--to', 'local');
    }
  });
});
