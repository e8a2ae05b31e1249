import { describe, expect, test } from 'vitest';
import { BUSYBOX, inRig, run } from './support/index.ts';

const moduleUrl = (path) => JSON.stringify(new URL(`../../src/${path}`, import.meta.url));

/** In a process of its own, since what is tested is that nothing keeps it alive. */
const script = (signal) => `
  import { connect } from ${moduleUrl('clients/docker/engine.ts')};
  import { ContainerDriver } from ${moduleUrl('actions/drivers/container.ts')};
  const engine = await connect({ host: process.env.DOCKER_HOST });
  const driver = new ContainerDriver(engine, await engine.client.getImage('${BUSYBOX}').inspect(), {});
  const operation = { action: 'install', bundle: {}, image: { image: 'plain' }, environment: new Map(), files: new Map(), newFiles: [], outputs: new Map() };
  await driver.run(operation, { stdout() {}, stderr() {} }, ${signal}).catch(({ message }) => console.log(message));
`;

describe.skipIf(!inRig())('the container driver lets its process end', () => {
  test.each([
    ['when canceled before the installer starts', 'AbortSignal.abort()', 'install was canceled'],
    ['when the installer cannot start', 'undefined', 'cannot run plain'],
  ])('%s', async (_, signal, message) => {
    const result = await run(process.execPath, ['--input-type=module', '--eval', script(signal)]);
    expect(result).toMatchObject({ exitCode: 0, stdout: expect.stringContaining(message) });
  });
});
