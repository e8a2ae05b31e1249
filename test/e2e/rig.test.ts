import { describe, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../support/files.ts';
import { BUSYBOX, docker, inRig, run, uniqueName } from './support/index.ts';
import { inKubernetes, kube } from './support/kubernetes.ts';

// The manual says what Stowage is tested on. These tests keep that true.
describe.skipIf(!inRig())('the rig', () => {
  test('has a current engine with the containerd image store', async () => {
    const { ServerVersion, DriverStatus } = JSON.parse(await docker('info', '--format', 'json'));
    expect(ServerVersion).toMatch(/^29\./);
    expect(DriverStatus).toContainEqual(['driver-type', 'io.containerd.snapshotter.v1']);
  });

  test.skipIf(!inKubernetes())('has a current Kubernetes and Helm', async () => {
    const { items } = await kube('GET', '/api/v1/nodes');
    expect(items[0].status.nodeInfo.kubeletVersion).toMatch(/^v1\.37\./);
    expect((await run('helm', ['version', '--short'])).stdout).toMatch(/^v4\./);
  });

  test('builds and runs a project with the real Compose, whatever DOCKER_CONFIG is', async () => {
    const name = uniqueName('compose');
    const cwd = scratch({
      Dockerfile: `FROM ${BUSYBOX}\nRUN --mount=type=tmpfs,target=/only-buildkit echo built > /made\n`,
      'compose.yaml': `name: ${name}\nservices: { job: { build: ., image: "127.0.0.1:5000/${name}", command: cat /made } }`,
    });
    const compose = (...args) => run('docker', ['compose', ...args], { cwd, env: { DOCKER_CONFIG: `${cwd}/config` } });
    onTestFinished(() => compose('down', '--rmi', 'all'));
    expect(await compose('up', '--build', '--exit-code-from', 'job')).toMatchObject({
      exitCode: 0,
      stdout: expect.stringMatching(/job-1 +\| built/),
    });
  });
});
