import { describe, expect, test } from 'vitest';
import { docker, eventually, freePort } from './support/index.ts';
import { BOTH, buildImage, SUCCESS, SWARM, script, sleeper } from './support/truth.ts';

const web = { services: { web: { image: '${image}', stop_grace_period: '1s' } } };

for (const { title, isThere, create } of BOTH) {
  describe.skipIf(!isThere())(`a rollback on ${title}`, () => {
    test('brings back what a tag was, after an upgrade has deployed what it is', async () => {
      const { app, name, install, exec, history } = create(web, { image: null });
      const image = `${process.env.RIG_REGISTRY}/${name}`;
      await buildImage(image, 'one');
      expect(await install('-s', `image=${image}`, '--wait')).toMatchObject(SUCCESS);

      await buildImage(image, 'two');
      expect(await app('diff', name, '--exit-code')).toMatchObject({ exitCode: 2 });
      await app.ok('upgrade', name, '--wait');
      expect(await exec('web', 'cat /release')).toBe('two');

      await app.ok('rollback', name, '--wait');
      expect(await exec('web', 'cat /release')).toBe('one');
      const [first, second, third] = (await history()).map(({ images }) => images.web.digest);
      expect([first, second]).toEqual([third, expect.stringMatching(/^sha256:/)]);
      expect(second).not.toBe(first);
      expect(JSON.parse(await app.ok('outputs', name, '--format', 'json'))).toEqual([]);
    });

    test('runs no migration backwards, and neither does the next upgrade', async () => {
      const migrate = script(
        'at=$$(cat /db/at || echo 0); [ $$at -le ${rev} ] && echo ${rev} > /db/at && echo ${rev} >> /db/runs',
        {
          volumes: ['db:/db'],
          deploy:
            title === 'Swarm'
              ? { mode: 'replicated-job', restart_policy: { condition: 'none' } }
              : { restart_policy: { condition: 'none' } },
        },
      );
      const server = script('[ ${rev} != 2 ] && exec sleep 9999', {
        volumes: ['db:/db:ro'],
        environment: { NOTE: '${note}' },
        depends_on: { migrate: { condition: 'service_completed_successfully' } },
      });
      const compose = { services: { migrate, web: server }, volumes: { db: {} } };
      const { app, name, install, exec, status } = create(compose, { rev: '1', note: 'none' });
      expect(await install('--wait')).toMatchObject(SUCCESS);

      const { exitCode, stderr } = await app('upgrade', name, '-s', 'rev=2', '--atomic');
      expect([exitCode, stderr]).toEqual([1, expect.stringContaining('was rolled back to revision')]);
      expect(await status()).toMatchObject({ status: 'Ready' });
      expect(await app('diff', name, '--exit-code')).toMatchObject(SUCCESS);

      await app.ok('upgrade', name, '-s', 'note=other', '--wait');
      expect(await exec('web', 'cat /db/runs')).toBe('1\n2');
      await app.ok('upgrade', name, '-s', 'rev=3', '--wait');
      expect(await exec('web', 'cat /db/runs')).toBe('1\n2\n3');
    });

    test('that --atomic makes passes over a revision that never ran', async () => {
      const crashing = script('[ ${rev} = 1 ] && exec sleep 9999', { deploy: { restart_policy: { delay: '1s' } } });
      const { app, name, install, history, status } = create({ services: { web: crashing } }, { rev: '1' });
      expect(await install()).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('Health was not checked') });
      await app.ok('upgrade', name, '-s', 'rev=2');
      await eventually(async () => (await status()).status === 'Failed');

      const { exitCode, stderr } = await app('upgrade', name, '-s', 'rev=3', '--atomic');
      const [first, ...later] = await history();
      expect([exitCode, stderr]).toEqual([1, expect.stringContaining(`was rolled back to revision ${first.revision}`)]);
      expect([first.waited, later.at(-1).status]).toEqual([false, 'succeeded']);
      expect(await status()).toMatchObject({ status: 'Ready' });
    });
  });

  test.skipIf(!isThere())(`an image that nothing can give is refused before any write on ${title}`, async () => {
    const compose = {
      services: { web: sleeper({ image: '${image}' }), other: sleeper({ environment: { IMAGE: '${image}' } }) },
    };
    const { app, name, install, history } = create(compose, { image: sleeper().image });
    expect(await install()).toMatchObject(SUCCESS);
    for (const image of [`${process.env.RIG_REGISTRY}/${name}:2`, `127.0.0.1:${await freePort()}/web:2`]) {
      const { exitCode, stdout, stderr } = await app('upgrade', name, '-s', `image=${image}`, '--atomic');
      expect([exitCode, stdout]).toEqual([1, '']);
      expect(stderr).toMatch(/services\.web\.image is .*cannot be pulled.*--resolve-image never/);
    }
    expect((await history()).map(({ status }) => status)).toEqual(['succeeded', 'failed', 'failed']);
    expect(await app('diff', name, '--exit-code')).toMatchObject(SUCCESS);
    await app.ok('upgrade', name, '-s', `image=${process.env.RIG_REGISTRY}/${name}:2`, '--resolve-image', 'never');
  });
}

test.skipIf(!SWARM.isThere())('an image in no registry goes by its ID on the engine', async () => {
  const { app, name, install, exec, history } = SWARM.create(web, { image: null });
  const image = `${process.env.RIG_REGISTRY}/${name}`;
  await buildImage(image, 'one', { push: false });
  expect(await install('-s', `image=${image}`, '--wait', '--driver', 'local')).toMatchObject(SUCCESS);

  await buildImage(image, 'broken', { push: false });
  expect(await app.ok('diff', name)).toMatch(/restarts its tasks.*\n.*image_id/);
  const { exitCode, stderr } = await app('upgrade', name, '--atomic');
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('was rolled back')]);
  expect(await exec('web', 'cat /release')).toBe('one');

  await buildImage(image, 'two', { push: false });
  await app.ok('upgrade', name, '--wait');
  expect(await exec('web', 'cat /release')).toBe('two');

  const { id } = (await history())[0].images.web;
  await docker('container', 'prune', '--force', '--filter', `label=com.docker.stack.namespace=${name}`);
  await docker('image', 'rm', '--force', id);
  expect(await app('rollback', name)).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('cannot be restored'),
  });
  expect(await exec('web', 'cat /release')).toBe('two');
});
