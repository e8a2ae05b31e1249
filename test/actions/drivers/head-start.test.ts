import { expect, it, onTestFinished } from 'vitest';
import { HeadStart } from '../../../src/actions/drivers/head-start.ts';
import { startRunTool } from '../../../src/actions/drivers/run-tool.ts';
import { asCustom } from '../../../src/actions/store/notes.ts';

function begun(notes, asked) {
  const headStart = new HeadStart();
  headStart.begin({}, notes && { custom: asCustom(notes) }, asked);
  onTestFinished(() => headStart.end());
  return headStart;
}

it.each([
  [undefined, {}, undefined],
  [{ driver: 'local' }, { driver: 'docker' }, undefined],
  [undefined, { driver: 'local' }, '--preload=swarm'],
  [undefined, { driver: 'local', orchestrator: 'kubernetes' }, '--preload=kubernetes'],
  [{ driver: 'local', cluster: { server: 'https://cluster' } }, {}, '--preload=kubernetes'],
])('for a record with %j and the flags %j, the run tool gets %s', async (notes, asked, argument) => {
  const headStart = begun(notes, asked);
  const tool = headStart.take();
  tool?.child.kill('SIGKILL');
  expect(tool?.child.spawnargs.at(-2)).toBe(argument);
  expect(headStart.take()).toBeUndefined();
});

it('does nothing if docker-app goes away before the handover', async () => {
  const { child, ending } = begun(undefined, { driver: 'local' }).take();
  child.stdin.end();
  expect(await ending).toBe(143);
});

it('gives no process after its end', () => {
  const headStart = begun(undefined, { driver: 'local' });
  headStart.end();
  expect(headStart.take()).toBeUndefined();
});

it('says why a run tool cannot start', async () => {
  await expect(startRunTool(['/no/such/cnab-run'], {}).ending).rejects.toThrow('cannot run /no/such/cnab-run: ENOENT');
});
