import { randomBytes } from 'node:crypto';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { writeFiles } from '../support/files.ts';
import { dockerLines } from './support/engine.ts';
import { eventually } from './support/network.ts';
import { executable } from './support/run.ts';
import { inTerminal } from './support/terminal.ts';
import { BOTH, SUCCESS, SWARM, script } from './support/truth.ts';

const [TOKEN, PASSWORD] = ['given-only-at-install', 'a-sensitive-value'];

const application = (published) => ({
  services: {
    web: script('echo "up $$(hostname)"; echo "with $$PASSWORD" >&2; exec sleep 9999', {
      environment: { PASSWORD: '${password}' },
      deploy: { replicas: 2 },
    }),
    // On Kubernetes this server is a Job.
    worker: script(
      'echo start >> /data/index.html; printf "work\\342\\200\\250ing\\n"; exec httpd -f -p 8080 -h /data',
      {
        restart: 'on-failure',
        volumes: ['data:/data'],
        ports: [{ target: 8080, published, mode: 'host' }],
      },
    ),
    // The engine cuts its second line at 16 KiB, in the middle of the secret.
    migrate: script('cat /run/secrets/token; echo; printf "%16380s" ""; cat /run/secrets/token; echo', {
      secrets: ['token'],
      deploy: { mode: 'replicated-job' },
    }),
  },
  volumes: { data: {} },
  secrets: { token: { environment: 'TOKEN' } },
});

for (const target of BOTH) {
  describe.skipIf(!target.isThere())(`on ${target.title}`, () => {
    test('an installation shows its addresses and logs, runs commands and restarts', { timeout: 240_000 }, async () => {
      const port = target === SWARM ? 18741 : 18742;
      const { app, name, install, upgrade, instances, history } = target.create({});
      const metadata = stringify({ name, version: '1.0.0', 'sensitive-parameters': ['password'] });
      writeFiles(app.cwd, { 'app.dockerapp': [metadata, stringify(application(port)), 'password:\n'].join('---\n') });
      const env = { DOCKER_CONFIG: app.config };
      const lines = async (...args) => (await app.ok('logs', name, ...args)).trimEnd().split('\n');
      const containers = async () => (await Promise.all(['web', 'worker'].map(instances))).flat().sort();

      const installed = await install('--wait', '--credential', `token=${TOKEN}`, '--set', `password=${PASSWORD}`);
      expect(installed).toMatchObject({ exitCode: 0, stdout: expect.not.stringContaining(`${port}`) });
      const [, address] = /are ready, and published at:\n {2}worker +(\S+)\n$/.exec(installed.stderr) ?? [];
      expect(await (await fetch(address)).text()).toBe('start\n');

      // Logs
      const all = await lines('--services');
      expect(all.filter((line) => /^web\.\w+ +\| with \*{6}$/.test(line))).toHaveLength(2);
      expect(all.filter((line) => /^migrate +\| +\*{6}$/.test(line))).toHaveLength(2);
      expect(all).toHaveLength(7);
      expect(await lines('worker', '--driver', 'local')).toEqual(['worker | work\u2028ing']);
      expect(await lines('web', '--tail', '1')).toHaveLength(2);
      expect(await app.ok('logs', name, 'web', '--since', '1s')).toBe('');
      expect(await app('logs', name, 'wbe')).toMatchObject({
        exitCode: 1,
        stderr: expect.stringContaining('has no service "wbe". Did you mean "web"?'),
      });

      // Exec
      const input = randomBytes(3_000_000);
      const copied = await app('exec', name, 'web', '--', 'cat', { input, encoding: 'buffer' });
      expect([copied.exitCode, input.equals(copied.stdout)]).toEqual([0, true]);
      const words = ['sh', '-c', 'echo "$@"; echo bad >&2; exit 7', 'sh', '--wait=false', ''];
      expect(await app('exec', name, 'web', '--', ...words)).toEqual({
        exitCode: 7,
        stdout: '--wait=false \n',
        stderr: 'bad\n',
      });
      expect((await app('exec', name, 'web', '--', 'nowhere')).exitCode).toBe(127);
      expect((await app('exec', name, 'migrate', '--', 'true')).stderr).toContain('has no running container');
      const shell = '"$0" exec "$1" web -- sh; echo "left with $?"; stty -a | grep -o ".icanon"';
      const terminal = await inTerminal(['sh', '-c', shell, executable('docker-app'), name], { cwd: app.cwd, env });
      await terminal.on('#', 'stty size; sleep 100', 'Enter');
      await terminal.on('100 160', 'C-c');
      await terminal.on('^C', 'exit 3', 'Enter');
      await terminal.shows('left with 3\n icanon');

      // Restart, while the logs are followed
      const follower = (...flags) =>
        execa(executable('docker-app'), ['logs', name, '--services', '--follow', ...flags], { env, reject: false });
      const [following, leaving] = [follower('--tail', '0'), follower()];
      let followed = '';
      following.stdout.on('data', (chunk) => {
        followed += chunk;
      });
      await new Promise((resolve) => leaving.stdout.once('data', resolve));
      leaving.stdout.destroy();
      const before = await containers();
      expect((await app('restart', name, 'wbe')).stderr).toContain('Did you mean "web"?');
      expect(await app('restart', name)).toMatchObject({
        exitCode: 0,
        stdout: 'Leaving migrate, which is a job: name it to run it again\nRestarting web\nRestarting worker\n',
      });
      await eventually(async () => expect((await containers()).filter((id) => before.includes(id))).toEqual([]));
      const after = await containers();
      expect([after.length, await (await fetch(address)).text()]).toEqual([3, 'start\nstart\n']);
      expect(await app('restart', name, 'migrate', '--driver', 'local')).toMatchObject(SUCCESS);
      await eventually(async () => expect(followed.match(/\*{6}\n/g)).toHaveLength(4));
      following.kill('SIGINT');
      expect(await following).toMatchObject({ exitCode: 130, stderr: '' });
      expect(followed.trimEnd().split('\n')).toHaveLength(7);
      expect(await leaving).toMatchObject({ exitCode: 0, stderr: '' });
      const installers = (flags) => dockerLines('ps', flags, '--filter', `label=io.stowage.installation=${name}`);
      expect(await installers('-aq')).toEqual([]);
      const killed = follower();
      await new Promise((resolve) => killed.stdout.once('data', resolve));
      killed.kill('SIGKILL');
      await eventually(async () => expect(await installers('-q')).toEqual([]));
      for (const id of await installers('-aq')) await dockerLines('rm', id);

      expect(await app('diff', name, '--exit-code')).toMatchObject(SUCCESS);
      expect(await upgrade()).toMatchObject({
        stdout: expect.stringContaining('Nothing changed'),
        stderr: expect.stringContaining('Once they are up'),
      });
      expect(await containers()).toEqual(after);
      const actions = (await history()).map(({ action }) => action);
      expect(actions).toEqual(['install', 'io.stowage.restart', 'io.stowage.restart', 'upgrade']);
    });
  });
}
