import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../support/files.ts';
import { BUSYBOX, baseImage, docker, executable, inRig, removeImages, run, uniqueName } from './support/index.ts';

const configuration = JSON.stringify({ name: 'web', parameters: { port: '80' } });
const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

describe('the executable', () => {
  async function interpolate(template) {
    const cwd = scratch({ 'c.json': configuration, 'in/a': template });
    const args = ['-config=c.json', '--source', 'in', '-destination', 'out'];
    return { cwd, ...(await run(executable('interpolator'), args, { cwd })) };
  }

  test('renders, and warns of a missing parameter', async () => {
    const { cwd, exitCode, stderr } = await interpolate('{{.Name}} {{.Parameters.prot}}');
    expect(stderr).toBe('Warning: in/a:1:13: ".Parameters.prot" is not set. Did you mean "port"?\n');
    expect(exitCode).toBe(0);
    expect(filesIn(join(cwd, 'out'))).toEqual({ a: 'web <no value>' });
  });

  test('fails in one line, and writes nothing', async () => {
    const { cwd, exitCode, stderr } = await interpolate('${{ github.sha }}');
    expect(stderr).toMatch(/^Error: in\/a:1:5: function "github" is not defined\. .*-skip-template "a"\.\n$/);
    expect(exitCode).toBe(1);
    expect(readdirSync(cwd).sort()).toEqual(['c.json', 'in']);
  });
});

describe.skipIf(!inRig())('a template image', () => {
  const FROM = `FROM ${baseImage('interpolator')}\n`;
  const rendered = { 'a.txt': 'web:80', 'b.html': 'web' };

  async function scaffold(dockerfile) {
    const name = uniqueName('template');
    onTestFinished(() => removeImages(name));
    const folder = scratch({
      Dockerfile: dockerfile,
      'assets/a.txt': '{{.Name}}:{{.Parameters.port}}',
      'assets/b.html': '{{.Name}}',
      'run.sh': '#!/bin/sh\nset -e\ncp -r /assets/. /project\n/interpolator -source /project -destination /project\n',
      configuration,
    });
    chmodSync(join(folder, 'run.sh'), 0o755);
    const project = scratch();
    await docker('build', '--tag', name, folder);
    const mounts = ['-v', `${folder}/configuration:/run/configuration:ro`, '-v', `${project}:/project`];
    await docker('run', '--rm', '--network', 'none', '--user', `${process.getuid()}`, ...mounts, name);
    return filesIn(project);
  }

  test.each([
    ['no CMD', 'COPY assets .', rendered],
    [
      'the full CMD',
      'COPY assets /assets\nCMD ["/interpolator", "-config", "/run/configuration", "-source", "/assets", "-destination", "/project"]',
      rendered,
    ],
    ['only flags', 'COPY assets .\nCMD ["-skip-template", "*.png,*.html"]', { ...rendered, 'b.html': '{{.Name}}' }],
    ['another source', 'COPY assets /other\nCMD ["-source", "/other"]', rendered],
    ['a script', 'COPY assets .\nCOPY run.sh /\nCMD ["/run.sh"]', rendered],
    [
      'a shell command',
      'COPY assets .\nCMD /interpolator -source a.txt -destination /project && echo hi > /project/c',
      { 'a.txt': 'web:80', c: 'hi\n' },
    ],
  ])('with %s', async (_, lines, expected) => {
    expect(await scaffold(FROM + lines)).toEqual(expected);
  });

  test('on a full disk, leaves the project as it was', async () => {
    const script = [
      'echo new > /tmp/a; dd if=/dev/zero of=/tmp/z bs=1024 count=200 2> /dev/null; echo old > /project/a',
      '/interpolator -skip-template -source /tmp -destination /project',
      'echo $?; ls -A /project; cat /project/a',
    ].join('\n');
    const disks = ['--tmpfs', '/tmp', '--tmpfs', '/project:size=64k'];
    const container = ['run', '--rm', '--network', 'none', ...disks, baseImage('interpolator')];
    expect(await run('docker', [...container, 'sh', '-c', script])).toMatchObject({
      stdout: '1\na\nold\n',
      stderr: 'Error: /project/z: cannot write it: no space left on device\n',
    });
  });

  test('on another base that has glibc', async () => {
    const lines = [
      `FROM ${baseImage('interpolator')} AS tools`,
      'RUN mkdir /glibc && for path in /lib /lib64 /usr/lib /usr/lib64; do [ ! -e $path ] || cp -a --parents $path /glibc; done',
      `FROM ${BUSYBOX}`,
      'COPY --from=tools /glibc /',
      'COPY --from=tools /interpolator /interpolator',
      'COPY assets /assets',
      'CMD ["/interpolator", "-source", "/assets", "-destination", "/project"]',
    ];
    expect(await scaffold(lines.join('\n'))).toEqual(rendered);
  });
});
