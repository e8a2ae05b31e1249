import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { deploymentOf } from '../support/deployment.ts';
import { BUSYBOX, docker, removeImages, uniqueName } from './support/engine.ts';
import { disposableNamespace, inKubernetes } from './support/kubernetes.ts';
import { inService, installation } from './support/kubernetes-installation.ts';

const repository = `${process.env.RIG_REGISTRY}/${uniqueName('seeded')}`;
const [OWNED, BARE] = [`${repository}:owned`, `${repository}:bare`];
const POSTGRES = `${process.env.RIG_REGISTRY}/rig/postgres:1`;

const DOCKERFILE = `FROM ${BUSYBOX}
RUN mkdir -p /data/sub /etc && echo seed > /data/sub/seed && chown -R 1000:1001 /data && chmod 750 /data \\
 && echo app:x:1000:1001::/:/bin/sh >> /etc/passwd && echo staff:x:50: >> /etc/group
USER app
`;
const idle = (image, keys) => ({ image, command: ['sleep', '600'], stop_grace_period: '1s', ...keys });
const database = (keys) => ({ image: POSTGRES, user: 'postgres', environment: { POSTGRES_PASSWORD: 'a' }, ...keys });
const HARDENED = { cap_drop: ['ALL'], security_opt: ['no-new-privileges'] };
const QUERY = 'PGPASSWORD=a psql -h 127.0.0.1 -tAc "select 1"';

describe.skipIf(!inKubernetes())('volumes on Kubernetes', () => {
  beforeAll(async () => {
    const withoutShell = `${DOCKERFILE}USER 0\nRUN rm /bin/sh\nUSER app\n`;
    for (const [tag, input] of [
      [OWNED, DOCKERFILE],
      [BARE, withoutShell],
    ]) {
      await execa('docker', ['build', '--tag', tag, '-'], { input });
      await docker('push', tag);
    }
    return () => removeImages(repository);
  }, 120_000);

  test("start with the image's files and owner, once", { timeout: 180_000 }, async () => {
    const { namespace, deploy, diff, warnings } = await installation();
    const compose = (revision) => ({
      services: {
        app: idle(OWNED, { volumes: ['data:/data'], environment: { REVISION: revision }, scale: 2 }),
        named: idle(OWNED, { volumes: ['/data'], user: 'app:staff' }),
        bare: idle(BARE, { volumes: ['other:/data'] }),
        db: database({ volumes: ['rows:/var/lib/postgresql/data'] }),
      },
      volumes: { data: {}, other: {}, rows: {} },
    });
    expect(await diff(compose(1))).not.toContain('command -v');
    warnings.length = 0;
    await deploy(compose(1));
    expect(warnings.filter((line) => line.includes('no shell'))).toEqual([
      expect.stringContaining('services.bare.volumes'),
    ]);
    const look = 'stat -c "%u:%g %a" /data; ls -A /data; cat /data/sub/seed';
    expect(await inService(namespace, 'app', look)).toBe('1000:1001 750\nsub\nseed');
    expect(await inService(namespace, 'named', `id -u; id -g; ${look}`)).toBe('1000\n50\n1000:1001 750\nsub\nseed');
    await inService(namespace, 'bare', ['touch', '/data/written']);
    expect(await inService(namespace, 'db', QUERY)).toBe('1');
    expect(await diff(compose(1))).toBe('');

    await inService(namespace, 'app', 'rm -r /data/sub; touch /data/mine');
    await deploy(compose(2));
    expect(await inService(namespace, 'app', 'test $REVISION = 2 && ls -A /data')).toBe('mine');
  });

  test('a trial pod tells what the registry may not be asked', async () => {
    const { target, warnings } = await installation();
    const services = { named: idle(OWNED, { user: 'app:staff' }), bare: idle(BARE, { volumes: ['/data'] }) };
    const { workloads } = await target.plan(deploymentOf(stringify({ services })), { resolveImage: 'never' });
    const [named, bare] = ['named', 'bare'].map((key) => workloads.get(key).spec.template.spec);
    expect(named.containers[0].securityContext).toMatchObject({ runAsUser: 1000, runAsGroup: 50 });
    expect([bare.initContainers, warnings]).toEqual([undefined, [expect.stringContaining('no shell')]]);
  });

  test('do so under the Pod Security level restricted', { timeout: 180_000 }, async () => {
    const namespace = disposableNamespace('restricted');
    await namespace.create({ 'pod-security.kubernetes.io/enforce': 'restricted' });
    const { deploy, diff, target } = await installation(namespace);
    const compose = {
      services: {
        app: idle(OWNED, { volumes: ['data:/data'], user: 'app', ...HARDENED }),
        // Only the nodes have this image, so a trial pod looks at it.
        on_node: idle(BUSYBOX, { volumes: ['/cache'], user: '7', ...HARDENED }),
        db: database({ volumes: ['rows:/var/lib/postgresql'], ...HARDENED }),
      },
      volumes: { data: {}, rows: {} },
    };
    await target.plan(deploymentOf(stringify(compose)), { isPreview: true });
    expect(await namespace.list('events')).toEqual([]);
    await deploy(compose);
    expect(await inService(namespace, 'app', 'echo more >> /data/sub/seed; touch /data/new; cat /data/sub/seed')).toBe(
      'seed\nmore',
    );
    expect(await inService(namespace, 'db', QUERY)).toBe('1');
    const { annotations } = (await namespace.get('deployments', 'on-node')).metadata;
    expect(JSON.parse(annotations['stowage.io/image'])).toMatchObject({ hasShell: true, accounts: {} });
    expect((await namespace.names('pods')).filter((name) => name.endsWith('trial'))).toEqual([]);
    expect(await diff(compose)).toBe('');
  });
});
