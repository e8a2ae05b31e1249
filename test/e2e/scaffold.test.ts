import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { snapshot } from '../actions/scaffolding/support.ts';
import { scratch, writeFiles } from '../support/files.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  dockerApp,
  dockerLines,
  dockerTemplate,
  eventually,
  executable,
  inRig,
  startSecondEngine,
} from './support/index.ts';
import { guardedRegistry } from './support/private-images.ts';

/** A user whose library has a service template for each source. */
function userWith(sources) {
  const user = dockerTemplate();
  const parameters = [{ name: 'text', defaultValue: '010' }];
  const services = Object.entries(sources).map(([name, source]) => ({ name, spec: { source, parameters } }));
  writeFiles(user.config, {
    'library.yaml': JSON.stringify({ services }),
    'application-template/preferences.yaml': `repositories: [{name: own, url: "file://${user.config}/library.yaml"}]`,
  });
  return user;
}

/** An image that runs the script in its parameter `text`, with the service's name as `$NAME`. */
async function scriptImage(tag) {
  const script = `NAME=$(sed 's/^[^}]*"name":"\\([^"]*\\)".*/\\1/' /run/configuration)
    cd /project && eval "$(sed 's/^[^}]*"text":"\\([^"]*\\)".*/\\1/' /run/configuration)"`;
  const Dockerfile = `FROM ${BUSYBOX}\nLABEL own=${tag}\nCOPY script /\nCMD ["sh", "/script"]`;
  await docker('build', '--tag', tag, scratch({ Dockerfile, script }));
  return { image: tag };
}

const containersOf = (image) => dockerLines('ps', '--all', '--quiet', '--filter', `label=own=${image}`);

describe.skipIf(!inRig())('scaffold', () => {
  test('builds and packages a project, which then installs', async () => {
    const name = disposableName('scaffold');
    const fragment = `services:
  web:
    build: {context: web, target: live, args: {WORD: built}}
    secrets: [password]
    stop_grace_period: 0s
secrets:
  password: {file: web/password}
`;
    const folder = scratch({
      Dockerfile: `FROM ${BUSYBOX}\nLABEL own=${name}\nCOPY files /files\nCOPY files/kept /project/hidden\nUSER 1234\nCMD cp -r /files/. /run/configuration /project/`,
      'files/docker-compose.yaml': fragment,
      'files/Dockerfile': `FROM ${BUSYBOX} AS live\nARG WORD\nCOPY . /app\nRUN echo $WORD > /word\nCMD ["sleep", "600"]\nFROM live\nRUN false`,
      'files/.dockerignore': '*\n!kept\n!@at\n',
      'files/kept': '',
      'files/@at': '',
    });
    const user = userWith({ plain: { folder } });
    const output = await user.ok('scaffold', 'web=plain', '--name', name, '--build', '--package', '--no-network');

    const { web, '.docker-template.yaml': record } = snapshot(user.cwd);
    onTestFinished(() => docker('image', 'rm', parse(record).services[0].digest));
    const service = { serviceId: 'plain', name: 'web', parameters: { text: '010' } };
    const targetPath = join(user.cwd, 'web');
    expect(JSON.parse(web.configuration)).toEqual({ ...service, targetPath, namespace: '', services: [service] });
    expect(web).not.toHaveProperty('hidden');
    expect(statSync(join(targetPath, 'kept')).uid).toBe(process.getuid());
    const look = 'cat /word; ls -A /app';
    expect(await dockerLines('run', '--rm', '--network', 'none', `${name}-web`, 'sh', '-c', look)).toEqual([
      'built',
      '@at',
      'kept',
    ]);

    const env = { DOCKER_CONFIG: dockerApp().config, PATH: `${executable('')}:${process.env.PATH}` };
    await execa('sh', ['-ec', output.split('Next:')[1]], { cwd: user.cwd, env });
    const running = await eventually(
      async () => (await docker('ps', '--quiet', '--filter', `name=${name}_web`)) || false,
    );
    expect(await docker('exec', running, 'cat', '/run/secrets/password')).toBe(
      readFileSync(join(targetPath, 'password'), 'utf8').trim(),
    );
  });

  test('keeps only plain files, and leaves nothing after a failure or Ctrl-C', async () => {
    const image = disposableName('script');
    const user = userWith({ script: await scriptImage(image) });
    const command = (script, ...flags) => [
      'scaffold',
      'a=script',
      'b=script',
      '-s',
      'a.text=sleep 600',
      '-s',
      `b.text=${script}`,
      '--no-network',
      ...flags,
    ];

    // While one sleeps the other fails, so they run side by side.
    for (const [script, message] of [
      ['echo no luck; exit 3', 'the template of "b" failed with exit code 3\nb | no luck'],
      ['ln -s ../a docker-compose.yaml', 'wrote docker-compose.yaml, which is a link that can lead out'],
      ['mknod null c 1 3', 'wrote null, which is not a file, a folder or a link'],
    ]) {
      expect(await user(...command(script))).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
    }
    const temporary = scratch();
    const env = { DOCKER_CONFIG: user.config, TMPDIR: temporary };
    const child = execa(executable('docker-template'), command('sleep 600'), { cwd: user.cwd, env, reject: false });
    await eventually(async () => (await dockerLines('ps', '--quiet', '--filter', `label=own=${image}`)).length === 2);
    child.kill('SIGINT');
    expect(await child).toMatchObject({ exitCode: 130, stderr: expect.stringContaining('nothing was written') });
    expect([snapshot(user.cwd), snapshot(temporary), await containersOf(image)]).toEqual([{}, {}, []]);

    const script =
      'ls /sys/class/net | grep eth | tee nets; echo $NAME | tee run; chmod 6755 run; ln run hard; ln -s run soft';
    await user.ok(...command(script, '-s', 'a.text=true'));
    expect(snapshot(user.cwd).b).toEqual({ nets: '', run: 'b\n', hard: 'b\n', soft: '-> run' });
    expect(statSync(join(user.cwd, 'b/run')).mode & 0o7700).toBe(0o700);
  });

  test("pulls a missing image with the user's login, and records its digest", async () => {
    const name = disposableName('private');
    const login = { username: 'user', password: 'secret' };
    const host = await guardedRegistry(login);
    const { image } = await scriptImage(`${process.env.RIG_REGISTRY}/${name}`);
    const [digest] = /sha256:\w{64}/.exec(await docker('push', image));
    await docker('image', 'rm', image);

    const user = userWith({ private: { image: `${host}/${name}` } });
    const command = ['scaffold', 'private', '-s', 'private.text=touch here'];
    expect((await user(...command)).stderr).toContain(`cannot get the image ${host}/${name}`);
    writeFiles(user.config, { 'config.json': JSON.stringify({ auths: { [host]: login } }) });
    await user.ok(...command);
    await docker('image', 'rm', `${host}/${name}`);
    expect(snapshot(user.cwd)).toMatchObject({
      private: { here: '' },
      '.docker-template.yaml': expect.stringContaining(digest),
    });
  });

  test('works with an engine on another host', async () => {
    const remote = await startSecondEngine();
    onTestFinished(remote.stop);
    const source = await scriptImage(disposableName('remote'));
    await execa('docker', ['save', source.image]).pipe('docker', ['-H', remote.socket, 'load']);
    await docker('image', 'rm', source.image);

    const user = userWith({ far: source });
    const env = { DOCKER_HOST: remote.host, DOCKER_TLS_VERIFY: '1', DOCKER_CERT_PATH: remote.folder };
    await user.ok('scaffold', 'far', '-s', 'far.text=echo $NAME | tee file', { env });
    expect(snapshot(user.cwd).far).toEqual({ file: 'far\n' });
    expect([await remote.docker('ps', '--all', '--quiet'), await remote.docker('volume', 'ls', '--quiet')]).toEqual([
      '',
      '',
    ]);
  });
});
