import { describe, expect, it } from 'vitest';
import { inRig } from './support/index.ts';
import { installation, shell, waitingCases } from './support/waiting.ts';

const swarm = (name) => ({ flags: [], prefix: `${name}_` });

describe.skipIf(!inRig())('waiting on Swarm', () => {
  waitingCases(swarm);

  it('fails for an update that Swarm rolls back, but not for an old one', async () => {
    const { install, upgrade, status } = installation(
      swarm,
      {
        web: shell('echo living ${life}; sleep ${life}; exit 4', {
          deploy: { update_config: { failure_action: 'rollback', monitor: '60s' } },
        }),
        once: shell('true', { restart: 'on-failure' }),
      },
      'life: 1000',
    );
    expect(await install('--wait')).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('once: completed') });
    const { exitCode, stderr } = await upgrade('-s', 'life=1');
    expect(stderr).toMatch(/web failed: Swarm rolled the update back: it exited with code 4.*\| living 1\n/s);
    expect(exitCode).toBe(1);

    const again = await upgrade('-s', 'life=1000');
    expect(again, again.stderr).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('Nothing changed') });
    expect(await status()).toMatchObject({ status: 'Ready' });
  });
});
