import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CLAIM_LABEL, INSTALLATION_LABEL } from '../../src/actions/drivers/container.ts';
import { openHost } from '../../src/actions/host.ts';
import { exclusively } from '../../src/actions/recovery/lock-installation.ts';
import { settleInterrupted } from '../../src/actions/recovery/recover.ts';
import { installerRunOf, installerRuns } from '../../src/actions/recovery/running-installers.ts';
import { scratch } from '../support/files.ts';
import { BUSYBOX, docker, inRig, uniqueName } from './support/index.ts';
import { installers, removeInstallers } from './support/interrupted.ts';

/** What a process leaves when it dies just after it has asked the engine for a container. */
async function diedAsking() {
  const name = uniqueName('late');
  onTestFinished(() => removeInstallers(name));
  const host = openHost({ config: scratch(), reporter: { warn: vi.fn(), debug() {} } });
  const runs = await installerRuns(host);
  await (await runs.post(installerRunOf(host, { installation: name, id: name }))).abandon();
  const labels = [CLAIM_LABEL, INSTALLATION_LABEL].flatMap((label) => ['--label', `${label}=${name}`]);
  const expectClean = async () => {
    expect(await installers(name)).toEqual([]);
    expect(await runs.read(() => true)).toEqual([]);
    expect(host.reporter.warn).not.toHaveBeenCalled();
  };
  return { name, host, expectClean, create: () => docker('create', ...labels, BUSYBOX, 'true') };
}

describe.skipIf(!inRig())('the container of a dead process', () => {
  test('is removed by the action during which it appears', async () => {
    const { name, host, create, expectClean } = await diedAsking();
    await exclusively(host, name, 'upgrade', () => create());
    await expectClean();
  });

  test('is not forgotten while the engine lists it and does not know its ID yet', async () => {
    const { name, host, create, expectClean } = await diedAsking();
    vi.spyOn((await host.engine()).client, 'listContainers').mockResolvedValueOnce([{ Id: 'f'.repeat(64) }]);
    await settleInterrupted(host, name);
    await create();
    await settleInterrupted(host, name);
    await expectClean();
  });
});
