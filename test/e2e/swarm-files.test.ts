import { describe, expect, test } from 'vitest';
import { docker, eventually, inRig, stackObjects } from './support/index.ts';
import { idle, plain, testStack } from './support/swarm.ts';

describe.skipIf(!inRig())('configs and secrets on Swarm', () => {
  const compose = {
    services: {
      web: idle({ configs: ['site'], secrets: ['token'], volumes: ['./bin/hello.sh:/hello.sh:ro'] }),
      other: idle({ deploy: { replicas: 0 } }),
    },
    configs: { site: { file: './site.conf' } },
    secrets: { token: { file: './token.txt' } },
  };
  const files = (site) => ({ 'site.conf': site, 'bin/hello.sh': '#!/bin/sh\necho hello' });
  const contents = (stack) => stack.exec('web', 'sh', '-c', 'cat /site /run/secrets/token; /hello.sh');

  test('a new content reaches the same path, and the old one goes', async () => {
    const stack = await testStack();
    await stack.deploy(compose, { files: files('one '), secrets: { token: 'first ' } });
    expect(await contents(stack)).toBe('one first hello');

    const inputs = { files: files('two '), secrets: { token: 'second ' } };
    expect(plain(stack, (await stack.deploy(compose, inputs)).lines)).toEqual([
      'Creating secret x_token-DIGEST',
      'Creating config x_site-DIGEST',
      'Updating service x_web (id: ID)',
      'Removing secret x_token-DIGEST',
      'Removing config x_site-DIGEST',
    ]);
    await eventually(async () => expect(await contents(stack)).toBe('two second hello'));
    expect(await stack.isCurrent(compose, inputs)).toBe(true);
    expect(await stack.isCurrent(compose, { files: files('two ') })).toBe(true);

    await stack.remove();
    expect([await stackObjects(stack.name, 'config'), await stackObjects(stack.name, 'secret')]).toEqual([[], []]);
  });

  test('a secret with no value stops an install before it starts', async () => {
    const stack = await testStack();
    await expect(stack.deploy(compose, { files: files('one') })).rejects.toThrow('--credential-file token=PATH');
    expect(await stackObjects(stack.name, 'network')).toEqual([]);
  });

  test('new labels need no new version', async () => {
    const stack = await testStack();
    const labelled = (tier) => ({
      services: { web: idle({ configs: ['site'], secrets: ['token'], deploy: { replicas: 0 } }) },
      configs: { site: { content: 'one', labels: { tier } } },
      secrets: { token: { environment: 'TOKEN', labels: { tier } } },
    });
    await stack.deploy(labelled('a'), { secrets: { token: 'first' } });
    expect(plain(stack, (await stack.deploy(labelled('b'))).lines)).toEqual([
      'Updating secret x_token-DIGEST (id: ID)',
      'Updating config x_site-DIGEST (id: ID)',
    ]);
    expect(await stack.isCurrent(labelled('b'), { secrets: { token: 'first' } })).toBe(true);
  });

  test('the old version stays while Swarm may roll back to it', async () => {
    const stack = await testStack();
    const deploy = { update_config: { failure_action: 'rollback', monitor: '10s' }, restart_policy: { delay: '1s' } };
    const holding = (content) => ({
      services: { web: idle({ command: ['sh', '-c', 'grep good /site && sleep 1000'], configs: ['site'], deploy }) },
      configs: { site: { content } },
    });
    await stack.deploy(holding('good'));
    await stack.exec('web', 'true');
    await stack.deploy(holding('bad'));
    await eventually(async () => (await stack.service('web')).UpdateStatus?.State.startsWith('rollback') === true);
    await eventually(async () => expect(await stack.exec('web', 'cat', '/site')).toBe('good'));

    expect(plain(stack, (await stack.deploy(holding('good'))).lines)).toEqual(['Removing config x_site-DIGEST']);
  });

  test('a name that the file sets is kept until the content changes', async () => {
    const stack = await testStack();
    const name = `${stack.name}-shared`;
    const holding = (content) => ({
      services: { web: idle({ configs: ['site'], deploy: { replicas: 0 } }) },
      configs: { site: { name, content } },
    });
    expect((await stack.deploy(holding('one'))).warnings).toEqual([]);
    expect(await docker('config', 'inspect', '--format', '{{printf "%s" .Spec.Data}}', name)).toBe('one');
    const { warnings } = await stack.deploy(holding('two'));
    expect(plain(stack, warnings)).toEqual([expect.stringContaining('configs.site will be called x-shared-DIGEST')]);
    expect((await stack.deploy(holding('two'))).warnings).toEqual([]);
  });
});
