import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatProblem } from '../../../../src/base/errors.ts';
import { volumeKey } from '../../../../src/compose/translate/folders/names.ts';
import { objectName } from '../../../../src/compose/translate/kubernetes/names.ts';
import { translateStack } from '../../../../src/compose/translate/swarm/stack.ts';
import { deploymentOf } from '../../../support/deployment.ts';
import { translate, web } from '../kubernetes/support.ts';

const composeOf = (services) =>
  JSON.stringify({
    services: Object.fromEntries(
      Object.entries(services).map(([key, each]) => [
        key,
        { image: key, ...(Array.isArray(each) ? { volumes: each } : each) },
      ]),
    ),
  });

function onSwarm(services, { files, executables, ...options } = {}) {
  const { project, ...sources } = deploymentOf(composeOf(services), { files, executables });
  const warnings = [];
  const stack = translateStack(project, {
    ...sources,
    ...{ stack: 'shop', apiVersion: '1.47', salt: 'salt', stored: { config: [], secret: [] } },
    warn: (each) => warnings.push(formatProblem(each)),
    ...options,
  });
  const [{ spec, groundwork }] = stack.service;
  const { Mounts, Configs, Labels } = spec.TaskTemplate.ContainerSpec;
  return { stack, groundwork, warnings, Mounts, Configs, Labels };
}

test('a path has the same place in the same volume, whatever else is mounted', () => {
  const source = fc
    .tuple(
      fc.constantFrom('./', '../', '~/', './x/../'),
      fc.array(fc.constantFrom('a', 'A', 'b.c'), { minLength: 1, maxLength: 3 }),
    )
    .map(([start, steps]) => start + steps.join('/'));
  const placeOf = (sources) => {
    const services = Object.fromEntries(sources.map((each, index) => [`s${index}`, [`${each}:/data`]]));
    const [{ Source, VolumeOptions }] = onSwarm(services).Mounts;
    const [{ name, subPath }] = translate(composeOf(services)).find('Deployment', 's0').spec.template.spec.containers[0]
      .volumeMounts;
    return { swarm: [Source, VolumeOptions.Subpath].filter(Boolean).join('/'), kubernetes: `${name}/${subPath}` };
  };
  fc.assert(
    fc.property(source, fc.array(source, { maxLength: 3 }), (own, others) => {
      const { swarm, kubernetes } = placeOf([own]);
      expect(placeOf([own, ...others])).toEqual({ swarm, kubernetes });
      expect(placeOf([`${own}/in/`, ...others])).toEqual({ swarm: `${swarm}/in`, kubernetes: `${kubernetes}/in` });
    }),
    { seed: 1, numRuns: 25 },
  );
});

test('folders whose names look alike stay apart', () => {
  const tops = ['data', 'Data', 'da-ta', 'da_ta', 'da.ta', '.data', '../data', '~/data', 'é', 'è'];
  expect(volumeKey('data')).toBe('folder-data');
  expect(new Set(tops.map((top) => objectName('shop', volumeKey(top)))).size).toBe(tops.length);
});

test('declaring the volume sets its size', () => {
  const { find } = web('volumes: [./db:/db]', 'volumes: {folder-db: {x-kubernetes: {storage_size: 20Gi}}}');
  expect(find('PersistentVolumeClaim', 'shop-folder-db').spec.resources.requests.storage).toBe('20Gi');
});

test.each([
  ['./nginx.conf:/etc/nginx/nginx.conf', 'is not a file in the package'],
  ['~/.gitconfig:/root/.gitconfig', 'is not a file in the package'],
  ['.:/app', 'is the whole project'],
])('%s is refused on both targets', (mount, reason) => {
  expect(() => onSwarm({ web: [mount] })).toThrow(reason);
  expect(() => translate(composeOf({ web: [mount] }))).toThrow(reason);
});

test('a folder that stays empty for ever is warned of', () => {
  expect(onSwarm({ web: ['./conf:/c:ro'] }).warnings).toEqual([expect.stringContaining('is an empty folder')]);
  expect(onSwarm({ web: ['./logs/a:/c:ro'], app: ['./logs:/c'] }).warnings).toEqual([]);
});

describe('on Swarm', () => {
  const files = { 'site/a': 'a', 'site/b/c': 'c', 'site/.gitkeep': '', 'site2/d': 'd', 'a.conf': 'a' };
  const targets = (mounts) =>
    onSwarm({ web: mounts }, { files })
      .Configs.map(({ File }) => File.Name)
      .sort();

  test('a read-only folder is its own files, except what is mounted over them', () => {
    expect(targets(['./site/:/srv/:ro'])).toEqual(['/srv/a', '/srv/b/c']);
    expect(targets(['.:/app:ro'])).toEqual(['/app/a.conf', '/app/site/a', '/app/site/b/c', '/app/site2/d']);
    expect(targets(['./site:/srv:ro', '/srv/b'])).toEqual(['/srv/a']);
  });

  test('it is a volume once another mount can write into it', () => {
    const { Mounts } = onSwarm({ web: ['./site:/srv:ro'], app: ['./site/uploads:/up'] }, { files });
    expect(Mounts).toMatchObject([{ Source: 'shop_folder-site', ReadOnly: true, VolumeOptions: { NoCopy: true } }]);
  });

  test('only a change to its own files restarts a service', () => {
    const labelsWith = (changed) => onSwarm({ web: ['./site:/srv'] }, { files: { ...files, ...changed } }).Labels;
    expect(labelsWith({ 'site2/d': 'new' })).toEqual(labelsWith({}));
    expect(labelsWith({ 'site/a': 'new' })).not.toEqual(labelsWith({}));
  });

  test.each([
    [{}, { apiVersion: '1.41' }, 'writing needs Docker 26'],
    [{ deploy: { replicas: 2 } }, { hasSeveralNodes: true }, 'a volume would keep all the replicas on one node'],
    [{ deploy: { mode: 'global' } }, { hasSeveralNodes: true }, 'a node that joins later would lack them'],
  ])('a file of settings stays a config with %j and %j', (keys, options, reason) => {
    const services = { web: { volumes: ['./a.conf:/a.conf'], ...keys } };
    expect(onSwarm(services, { files }).Configs).toEqual([]);
    const { Configs, warnings } = onSwarm(services, { files, ...options });
    expect([Configs.length, warnings]).toEqual([1, [expect.stringContaining(reason)]]);
  });

  test('among several nodes, a service that a file of settings ties to one is told so', () => {
    const { warnings } = onSwarm({ web: ['./a.conf:/a.conf'] }, { files, hasSeveralNodes: true });
    expect(warnings).toEqual([expect.stringContaining('keeps the service on one node')]);
  });

  test('a source is created where Compose would create it, but never in the place of a socket', () => {
    const long = (source, bind) => ({ type: 'bind', source, target: source, bind });
    const mounts = [
      '/a:/a:ro',
      long('/b'),
      long('/c', { create_host_path: true }),
      long('/d', { create_host_path: false }),
    ];
    expect(onSwarm({ web: [...mounts, '/run/x.sock:/x.sock'] }).groundwork.sources).toEqual(['/a', '/c']);
  });
});

describe('on Kubernetes', () => {
  const files = { 'conf/a': 'a', 'a.conf': 'a', big: Buffer.alloc(2 ** 21) };
  const podOf = (services, shells) => {
    const imageFacts = (key) => shells && { hasShell: shells[key] };
    const { find, warnings } = translate(composeOf(services), { files, imageFacts });
    return { ...find('Deployment', 'web').spec.template.spec, warnings };
  };

  test('a read-only folder needs neither a shell nor a claim', () => {
    const { initContainers, volumes, warnings } = podOf({ web: ['./conf:/c:ro'] });
    expect([initContainers, Object.keys(volumes[0]), warnings]).toEqual([undefined, ['name', 'projected'], []]);
  });

  test('a file of settings is copied for each pod, unless it is shared', () => {
    const alone = podOf({ web: ['./a.conf:/a'] });
    expect([alone.volumes[0].emptyDir, alone.warnings]).toEqual([{}, [expect.stringContaining('ends with the pod')]]);
    expect(podOf({ web: ['./a.conf:/a'], app: ['./a.conf:/a'] }).volumes[0].persistentVolumeClaim).toBeDefined();
  });

  test('the init container is as restricted as its service', () => {
    const hardened = { user: '5:6', cap_drop: ['ALL'], security_opt: ['no-new-privileges'], read_only: true };
    const { initContainers, containers } = podOf({ web: { volumes: ['./conf:/c', './db:/db'], ...hardened } });
    expect(initContainers.map(({ securityContext }) => securityContext)).toEqual([containers[0].securityContext]);
  });

  test('root opens a claim to the user, except at the level restricted', () => {
    const usersOf = (keys) => web(keys).pod.initContainers.map(({ securityContext }) => securityContext?.runAsUser);
    expect(usersOf('volumes: [./db:/db]')).toEqual([0, undefined]);
    expect(usersOf('volumes: [./db:/db], user: "70"')).toEqual([0, 70]);
    expect(usersOf('volumes: [./db:/db], user: "70", cap_drop: [ALL], security_opt: [no-new-privileges]')).toEqual([
      70,
    ]);
  });

  test("an image with no shell borrows another's, or else gets what it can", () => {
    expect(podOf({ web: ['./conf:/c'], db: [] }, { web: false, db: true }).initContainers[0].image).toBe('db');
    const alone = podOf({ web: ['./conf:/c', './db:/db'] }, { web: false });
    expect([alone.initContainers, alone.warnings]).toEqual([undefined, [expect.stringContaining('is read-only')]]);
    expect(() => podOf({ web: ['./big:/big:ro'] }, { web: false })).toThrow('too large for a ConfigMap');
  });
});

test.each([
  ['./data/app', './data/db', 1],
  ['./data/app', './data', 1],
  ['./data', './data/db', 0],
  ['./data/app', './data/app', 0],
  ['./app-data', './data/db', 0],
])('a group for %s beside %s gives %i warnings', (own, other, count) => {
  const hardened = { user: '1000', cap_drop: ['ALL'], security_opt: ['no-new-privileges'] };
  const { warnings } = translate(composeOf({ app: { ...hardened, volumes: [`${own}:/a`] }, db: [`${other}:/b`] }));
  const warning = expect.stringContaining('services.app.volumes[0] shares a volume with db, whose files');
  expect(warnings).toEqual(Array(count).fill(warning));
});
