import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { pack } from '../../scripts/build/executable.ts';
import { EXECUTABLES, imagePrefix } from '../../scripts/project.ts';
import { VERSION } from '../../src/base/version.ts';
import { buildBaseImage } from '../../src/clients/base-images/build.ts';
import { archive } from '../../src/clients/base-images/context.ts';
import { fromExecutable } from '../../src/clients/base-images/ingredients.ts';
import { BASE_IMAGES } from '../../src/clients/base-images/kinds.ts';
import { hostRootfs } from '../../src/clients/base-images/rootfs.ts';
import { connect } from '../../src/clients/docker/engine.ts';
import { resolveContext } from '../../src/clients/docker/target.ts';
import { scratch } from '../support/files.ts';
import { listLayerSizes, totalOf } from '../support/image-size.ts';
import { baseImage, docker, executable, inRig, inspect, removeImages, run, uniqueName } from './support/index.ts';

describe('the executables', () => {
  test.each([...EXECUTABLES.keys()])('%s needs no Node and ignores its settings', async (name) => {
    const plain = await run(executable(name), ['--help'], { extendEnv: false, env: { PATH: scratch() } });
    const env = { PATH: scratch(), NODE_OPTIONS: '--require ./missing.js' };
    expect(await run(executable(name), ['--help'], { extendEnv: false, env })).toEqual(plain);
    expect(plain.stdout + plain.stderr).toMatch(/^(Usage|Error)/m);
    expect(plain.stdout + plain.stderr).not.toMatch(/Usage: node|\(node:\d+\)/);
  });

  test("get every argument, Node's own flags too, and print none of its warnings", async () => {
    const source = "process.emitWarning('old', 'DeprecationWarning'); console.log(process.argv.slice(2).join(' '));";
    const folder = scratch({ 'echo.cjs': source });
    // The injector remarks on sections of Node that it does not know. pkg hides that only on the real console.
    const remarks = vi.spyOn(console, 'warn').mockReturnValue();
    onTestFinished(() => remarks.mockRestore());
    await pack(join(folder, 'echo.cjs'), join(folder, 'echo'));
    const args = [
      '--version',
      '-e',
      '1',
      '--inspect',
      '--env-file=missing',
      '--node-options=--trace-warnings',
      '--',
      '-h',
    ];
    expect(await run(join(folder, 'echo'), args)).toEqual({ exitCode: 0, stdout: `${args.join(' ')}\n`, stderr: '' });
  });
});

describe.skipIf(!inRig())('the base images', () => {
  const names = BASE_IMAGES.map(({ name }) => name);
  const runTool = BASE_IMAGES.find(({ name }) => name === 'cnab-app-base');
  const shell = (image, script, ...flags) =>
    docker('run', '--rm', '--network=none', ...flags, image, 'sh', '-ec', script);
  const engine = async () => (await connect(resolveContext({}).endpoint)).client;

  function disposablePrefix() {
    const prefix = `localhost/${uniqueName('images')}`;
    onTestFinished(() => removeImages(`${prefix}/*`));
    return prefix;
  }

  test.each(names)('%s is small, labelled and tagged twice', async (name) => {
    const image = await inspect('image', baseImage(name));
    const size = totalOf(await docker(...listLayerSizes(image.Id)));
    expect(size).toBeGreaterThan(50e6);
    expect(size).toBeLessThan(125e6);
    expect(image.RepoTags).toContain(`${imagePrefix()}/${name}:latest`);
    expect(image.Config.Labels).toMatchObject({
      'org.opencontainers.image.title': name,
      'org.opencontainers.image.version': VERSION,
      'org.opencontainers.image.created': expect.stringMatching(/^\d{4}-\d\d-\d\dT/),
    });
  });

  test.each(names)('%s gives any user a shell, a temporary folder and certificates', async (name) => {
    const script = 'touch /tmp/a; /usr/bin/env id -un; grep -m1 BEGIN /etc/ssl/certs/ca-certificates.crt';
    expect(await shell(baseImage(name), script, '--user=nobody')).toBe('nobody\n-----BEGIN CERTIFICATE-----');
  });

  test('the run tool is the command of cnab-app-base, and resolves host names', async () => {
    expect((await inspect('image', baseImage('cnab-app-base'))).Config.Cmd).toEqual(['/cnab/app/run']);
    const env = ['CNAB_ACTION=uninstall', 'CNAB_INSTALLATION_NAME=x', 'DOCKER_HOST=tcp://engine.test:2375'];
    const flags = ['--rm', '--network=none', '--add-host=engine.test:127.0.0.1', ...env.map((pair) => `--env=${pair}`)];
    const { exitCode, stderr } = await run('docker', ['run', ...flags, baseImage('cnab-app-base')]);
    expect(stderr).toContain('tcp://engine.test:2375: nothing is listening there');
    expect(exitCode).toBe(1);
  });

  test('a named base gets nothing from the host, and is built on again only after a change', async () => {
    const tool = join(scratch({ tool: '#!/bin/sh\necho one\n' }), 'tool');
    const prefix = disposablePrefix();
    const tag = `${prefix}/cnab-app-base:${VERSION}`;
    const build = async () =>
      buildBaseImage(await engine(), runTool, { ...(await fromExecutable(tool, 'rig/busybox:1')), prefix });

    expect(await build()).toEqual({ tag, built: true });
    expect(await shell(tag, '/cnab/app/run; test ! -e /etc/nsswitch.conf')).toBe('one');
    const { Id } = await inspect('image', tag);
    expect(await build()).toEqual({ tag, built: false });

    writeFileSync(tool, '#!/bin/sh\necho two\n');
    expect(await build()).toEqual({ tag, built: true });
    expect(await docker('run', '--rm', '--network=none', `${prefix}/cnab-app-base`)).toBe('two');
    await expect(inspect('image', Id)).rejects.toThrow('No such image');
  });

  test("answer to an earlier version's tag, unless the engine has that version", async () => {
    const prefix = disposablePrefix();
    const earlier = `${prefix}/cnab-app-base:0.1.0`;
    const build = async (word) => {
      const program = Buffer.from(`#!/bin/sh\necho ${word}\n`);
      await buildBaseImage(await engine(), runTool, { program, base: 'rig/busybox:1', prefix });
    };
    for (const word of ['one', 'two']) {
      await build(word);
      expect(await docker('run', '--rm', '--network=none', earlier)).toBe(word);
    }
    await docker('image', 'rm', `${prefix}/cnab-app-base`, `${prefix}/cnab-app-base:${VERSION}`);
    await build('again');
    expect(await docker('run', '--rm', '--network=none', earlier)).toBe('again');
    await docker('tag', 'rig/busybox:1', earlier);
    await build('three');
    expect((await inspect('image', earlier)).Id).toBe((await inspect('image', 'rig/busybox:1')).Id);
  });

  test("a failed build gives the engine's reason", async () => {
    const ingredients = {
      program: Buffer.alloc(0),
      prefix: disposablePrefix(),
      base: 'rig/Bad',
    };
    await expect(buildBaseImage(await engine(), runTool, ingredients)).rejects.toThrow(
      /cannot build .*must be lowercase/,
    );
  });

  test("without BusyBox, the host's own shell and tools are used", async () => {
    const programs = scratch();
    for (const name of readdirSync('/usr/bin').filter((name) => name !== 'busybox')) {
      symlinkSync(join('/usr/bin', name), join(programs, name));
    }
    expect(existsSync(join(programs, 'sh'))).toBe(true);
    const rootfs = await hostRootfs(executable('cnab-run'), [programs]);
    const image = `${disposablePrefix()}/rootfs`;
    await run('docker', ['import', '-', image], { input: archive(rootfs) });

    const script = 'test ! -e /bin/busybox; mkdir /tmp/a; echo b >/tmp/a/c; find /tmp -type f | xargs sed s/b/d/';
    expect(await shell(image, script)).toBe('d');
    // The largest executable may take 111 MB.
    expect((await inspect('image', image)).Size).toBeLessThan(14e6);
  });
});
