import { describe, expect, test } from 'vitest';
import { formatStatusTable } from '../../invocation/status-table.ts';
import {
  BUSYBOX,
  disposableName,
  docker,
  eventually,
  freePort,
  inRig,
  inspect,
  stackObjects,
  updateService,
} from './support/index.ts';
import { idle, plain, testStack } from './support/swarm.ts';

const stopped = (keys = {}) => idle({ ...keys, deploy: { replicas: 0, ...keys.deploy } });

describe.skipIf(!inRig())('a stack on Swarm', () => {
  test('installs, shows its status, uninstalls and installs again at once', async () => {
    const stack = await testStack();
    const port = await freePort();
    const compose = {
      services: { web: idle({ ports: [`${port}:80`], volumes: ['data:/data'] }), db: idle() },
      volumes: { data: null },
    };
    const created = ['Creating network x_default', 'Creating service x_db', 'Creating service x_web'];
    expect(plain(stack, (await stack.deploy(compose)).lines)).toEqual(created);
    await stack.exec('web', 'sh', '-c', 'echo kept > /data/note');
    await eventually(async () => (await stack.swarm.status()).every(({ running }) => running === 1));
    const cells = (table) => table.trim().split(/\s+/);
    const table = formatStatusTable(await stack.swarm.status());
    expect(cells(table)).toEqual(cells(await docker('stack', 'services', stack.name)));

    const removed = ['Removing service x_db', 'Removing service x_web', 'Removing network x_default'];
    expect(plain(stack, (await stack.remove()).lines)).toEqual(removed);
    expect(await stackObjects(stack.name, 'network')).toEqual([]);
    expect(await stack.containers('web')).toEqual([]);

    expect(plain(stack, (await stack.deploy(compose)).lines)).toEqual(created);
    expect(await stack.exec('web', 'cat', '/data/note')).toBe('kept');
    await stack.remove();
    expect(plain(stack, (await stack.remove()).lines)).toEqual(['Nothing found in stack: x']);
  });

  test('upgrades only what changed, and removes what was dropped', async () => {
    const stack = await testStack();
    const same = idle();
    const old = idle({ networks: ['back'] });
    await stack.deploy({ services: { same, text: stopped(), old }, networks: { back: null } });
    await stack.exec('same', 'true');
    const { Version } = await stack.service('same');

    const next = { services: { same, text: stopped({ environment: { A: 'b' } }) } };
    expect(plain(stack, (await stack.deploy(next)).lines)).toEqual([
      'Removing service x_old',
      'Updating service x_text (id: ID)',
      'Removing network x_back',
    ]);
    expect(plain(stack, (await stack.deploy(next)).lines)).toEqual(['Nothing changed: x is up to date']);
    expect((await stack.service('same')).Version).toEqual(Version);
  });

  test('keeps running tasks when only the replicas change, even after a forced restart', async () => {
    const stack = await testStack();
    await stack.deploy({ services: { web: stopped() } });
    await updateService(`${stack.name}_web`, '--force');
    expect(await stack.isCurrent({ services: { web: stopped() } })).toBe(true);
    await stack.deploy({ services: { web: idle() } });
    await stack.exec('web', 'true');
    const [first] = await stack.containers('web');
    await stack.deploy({ services: { web: idle({ deploy: { replicas: 2 } }) } });
    await eventually(async () => (await stack.containers('web')).length === 2);
    expect(await stack.containers('web')).toContain(first);
  });

  test('undoes hand edits, also one made after the plan', async () => {
    const stack = await testStack();
    const compose = { services: { web: stopped({ environment: { A: '1' } }) } };
    const edit = (...flags) => updateService(`${stack.name}_web`, ...flags);
    await stack.deploy(compose);
    await edit('--env-add', 'A=2');
    const plan = await stack.plan(compose);
    expect(plan.updates.flatMap(({ differences }) => differences)).toEqual([
      { path: ['TaskTemplate', 'ContainerSpec', 'Env', 0], live: 'A=2', wanted: 'A=1' },
    ]);
    await edit('--label-add', 'late=');
    await stack.swarm.apply(plan);
    expect(await stack.isCurrent(compose)).toBe(true);

    await edit('--label-add', 'empty=');
    const second = await stack.plan(compose);
    await edit('--env-add', 'B=3');
    await stack.swarm.apply(second);
    expect(await stack.isCurrent(compose)).toBe(true);
  });

  test('lets two services swap their ports', async () => {
    const stack = await testStack();
    const ports = [await freePort(), await freePort()];
    const on = (a, b) => ({ services: { a: stopped({ ports: [`${a}:80`] }), b: stopped({ ports: [`${b}:80`] }) } });
    await stack.deploy(on(ports[0], ports[1]));
    await stack.deploy(on(ports[1], ports[0]));
    expect(await stack.isCurrent(on(ports[1], ports[0]))).toBe(true);
  });

  test('replaces a service whose mode changes', async () => {
    const stack = await testStack();
    await stack.deploy({ services: { web: stopped() } });
    const { lines, warnings } = await stack.deploy({ services: { web: idle({ deploy: { mode: 'global' } }) } });
    expect(plain(stack, lines)).toEqual(['Removing service x_web', 'Creating service x_web']);
    expect(warnings).toEqual([expect.stringContaining('cannot change its mode')]);
    expect((await stack.service('web')).Spec.Mode).toEqual({ Global: {} });
  });

  test('warns of a network whose definition changed', async () => {
    const stack = await testStack();
    const services = { web: stopped() };
    await stack.deploy({ services });
    await eventually(async () => (await inspect('network', `${stack.name}_default`)).Driver === 'overlay');
    const { warnings } = await stack.deploy({ services, networks: { default: { internal: true, labels: ['a=b'] } } });
    expect(plain(stack, warnings)).toEqual([
      expect.stringContaining('networks.default differs from the network x_default in internal, labels'),
    ]);
  });

  test('runs a job once, and ends running jobs on uninstall', async () => {
    const stack = await testStack();
    const once = { image: BUSYBOX, command: 'echo done', deploy: { mode: 'replicated-job', replicas: 2 } };
    const long = idle({ deploy: { mode: 'replicated-job' } });
    const compose = { services: { once, long, wide: idle({ deploy: { mode: 'global-job' } }) } };
    await stack.deploy(compose);
    await eventually(async () => expect(formatStatusTable(await stack.swarm.status())).toContain('(2/2 completed)'));
    expect(await stack.isCurrent(compose)).toBe(true);
    await stack.exec('long', 'true');
    await stack.exec('wide', 'true');
    await stack.remove();
    expect([await stack.containers('long'), await stack.containers('wide')]).toEqual([[], []]);
  });

  test('gives the keys that docker stack deploy rejects their Swarm meaning', async () => {
    const stack = await testStack();
    const limits = { mem_limit: '64m', mem_reservation: '8m', cpus: 0.5, pids_limit: 50, scale: 0 };
    const volumes = [{ type: 'tmpfs', target: '/scratch', tmpfs: { mode: '0700' } }];
    const pool = { subnet: '10.231.7.0/24', gateway: '10.231.7.9', ip_range: '10.231.7.0/25' };
    const compose = {
      services: { web: idle({ ...limits, volumes, group_add: ['99'], dns_opt: ['ndots:2'] }) },
      networks: { default: { driver: 'bridge', ipam: { config: [pool] } } },
    };
    await stack.deploy(compose);
    expect((await stack.service('web')).Spec).toMatchObject({
      Mode: { Replicated: { Replicas: 0 } },
      TaskTemplate: {
        ContainerSpec: {
          Groups: ['99'],
          DNSConfig: { Options: ['ndots:2'] },
          Mounts: [{ TmpfsOptions: { Mode: 0o700 } }],
        },
        Resources: {
          Limits: { NanoCPUs: 5e8, MemoryBytes: 2 ** 26, Pids: 50 },
          Reservations: { MemoryBytes: 2 ** 23 },
        },
      },
    });
    expect(await stack.deploy(compose)).toEqual({
      lines: [expect.stringContaining('Nothing changed')],
      warnings: [expect.stringContaining('networks.default.driver is ignored')],
    });
  });

  test('reports all that stands in its way, and writes nothing', async () => {
    const [stack, other] = [await testStack(), await testStack()];
    const port = await freePort();
    const taken = { name: `${stack.name}_default` };
    await other.deploy({ services: { a: stopped({ ports: [`${port}:80`] }) }, networks: { default: taken } });
    const external = { external: true, name: `${stack.name}-absent` };
    const uses = { networks: ['default', 'out'], volumes: ['out:/out'], configs: ['out'], secrets: ['out'] };
    const compose = {
      services: { web: stopped({ ...uses, ports: [`${port}:80`] }) },
      ...Object.fromEntries(Object.keys(uses).map((kind) => [kind, { out: { ...external } }])),
    };
    const error = await stack.deploy(compose).catch((thrown) => thrown);
    expect(
      plain(
        stack,
        error.problems.map(({ message }) => message),
      ),
    ).toEqual([
      'networks.out is external, but the swarm has no network x-absent',
      'volumes.out is external, but the swarm has no volume x-absent',
      'configs.out is external, but the swarm has no config x-absent',
      'secrets.out is external, but the swarm has no secret x-absent',
      `networks.default needs the name of the network x_default, which belongs to the stack ${other.name}`,
      `services.web.ports needs ${port}/tcp, which the service ${other.name}_a publishes`,
    ]);
    expect(await stackObjects(stack.name, 'service')).toEqual([]);
  });

  test('keeps external objects, and says which of its own another stack holds on to', async () => {
    const [owner, guest] = [await testStack(), await testStack()];
    const networks = { default: { external: true, name: `${owner.name}_default` } };
    await owner.deploy({ services: { a: stopped() } });
    await guest.deploy({ services: { b: stopped() }, networks });
    await expect(owner.remove()).rejects.toThrow(/cannot remove network \S+_default: .*in use by service/);
    expect(plain(guest, (await guest.remove()).lines)).toEqual(['Removing service x_b']);
    expect(plain(owner, (await owner.remove()).lines)).toEqual(['Removing network x_default']);
  });

  test('finishes a failed install when it is run again', async () => {
    const stack = await testStack();
    const compose = { services: { a: stopped(), b: stopped() } };
    const plan = await stack.plan(compose);
    // Someone takes a name between the checks and the writes.
    await docker('service', 'create', '--detach', '--replicas', '0', '--name', `${stack.name}_b`, stopped().image);
    await expect(stack.swarm.apply(plan)).rejects.toThrow(/^cannot create service \S+_b: /);
    await docker('service', 'rm', `${stack.name}_b`);
    expect(plain(stack, (await stack.deploy(compose)).lines)).toEqual(['Creating service x_b']);
  });

  test('handles 500 services, in order', async () => {
    const stack = await testStack(disposableName('many'));
    const keys = Array.from({ length: 500 }, (_, index) => `s${1000 + index}`);
    const service = () => stopped({ deploy: { endpoint_mode: 'dnsrr' } });
    const compose = { services: Object.fromEntries(keys.map((key) => [key, service()])) };
    const { lines } = await stack.deploy(compose);
    expect(plain(stack, lines).slice(1)).toEqual(keys.map((key) => `Creating service x_${key}`));
    expect(await stack.isCurrent(compose)).toBe(true);
    await stack.remove();
    expect(await stackObjects(stack.name, 'service')).toEqual([]);
  });
});
