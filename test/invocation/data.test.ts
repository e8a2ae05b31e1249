import { describe, expect, test } from 'vitest';
import { hiddenData } from '../../invocation/data/hidden.ts';
import { findHomes, isOwnData } from '../../invocation/data/homes.ts';
import { deploymentOf } from '../support/deployment.ts';

const { project } = deploymentOf('services: {db: {image: x}, backup: {image: x}, web: {image: x}}');
const node = (id, outage) => ({ id, name: id, outage });
const volume = (key, ...nodes) => ({ id: `volume shop_${key}`, key, nodes: nodes.map((id) => node(id)) });
const user = (key, data, { allowed = ['a', 'b'], runsOn = [] } = {}) => ({ key, data, allowed, runsOn });

function homesOf(users, { nodes = [node('a'), node('b')], startAfresh = [] } = {}) {
  const warnings = [];
  const homes = findHomes(users, { project, nodes, startAfresh, warn: ({ message }) => warnings.push(message) });
  return {
    nodes: Object.fromEntries([...homes.ofServices].map(([key, { id }]) => [key, id])),
    stranded: [...homes.stranded.values()].map(({ message }) => message),
    abandoned: [...homes.abandoned],
    warnings,
  };
}

describe('the node of a service with local data', () => {
  test('is that of the data, and of all that is tied to it through another service', () => {
    const [data, dumps] = [volume('data', 'b'), volume('dumps')];
    const users = [user('db', [data]), user('web', [dumps], { runsOn: ['a'] }), user('backup', [data, dumps])];
    expect(homesOf(users).nodes).toEqual({ db: 'b', web: 'b', backup: 'b' });
  });

  test('for new data is where the service runs, or else the best that is up and suits all', () => {
    expect(homesOf([user('db', [volume('data')], { runsOn: ['b'] })]).nodes).toEqual({ db: 'b' });
    expect(homesOf([user('db', [volume('data')])], { nodes: [node('a', 'is down'), node('b')] }).nodes).toEqual({
      db: 'b',
    });
    const sharing = [user('db', [volume('data')]), user('backup', [volume('data')], { allowed: ['b'] })];
    expect(homesOf(sharing).nodes).toEqual({ db: 'b', backup: 'b' });
  });

  test('is that of its own data, where packed files would tie it to a service on another', () => {
    for (const copies of [[], ['a'], ['a', 'b']]) {
      const conf = { ...volume('folder-conf', ...copies), isPacked: true };
      const users = [user('db', [volume('data', 'a'), conf]), user('web', [volume('uploads', 'b'), conf])];
      expect(homesOf(users)).toMatchObject({ nodes: { db: 'a', web: 'b' }, stranded: [] });
      expect(homesOf(users).warnings).toContainEqual(
        expect.stringContaining('has a copy of the volume shop_folder-conf'),
      );
      expect(homesOf(users, { nodes: [node('a'), node('b', 'is down')] }).stranded).toHaveLength(1);
    }
  });

  test('is left to placements that keep the services apart, with a warning', () => {
    const apart = [
      user('db', [volume('data')], { allowed: ['a'] }),
      user('backup', [volume('data')], { allowed: ['b'] }),
    ];
    expect(homesOf(apart)).toMatchObject({ nodes: {}, warnings: [expect.stringContaining('keeps it apart')] });
  });

  test('stays as it is where each node has a copy already, until the user picks one', () => {
    const data = volume('data', 'a', 'b');
    const users = [user('db', [data], { runsOn: ['a'] }), user('backup', [data], { runsOn: ['b'] })];
    expect(homesOf(users)).toMatchObject({
      nodes: { db: 'a', backup: 'b' },
      warnings: [expect.stringContaining('a different volume')],
    });
    expect(homesOf(users, { startAfresh: ['data'] })).toMatchObject({ nodes: { db: 'a', backup: 'a' }, abandoned: [] });
  });

  test('cannot be two, and only what the user names is given up', () => {
    const users = [user('db', [volume('logs', 'a'), volume('data', 'b')])];
    expect(homesOf(users).stranded).toEqual([expect.stringContaining('other data that it needs is on a')]);
    for (const name of ['logs', 'shop_logs']) {
      expect(homesOf(users, { startAfresh: [name] })).toMatchObject({
        nodes: { db: 'b' },
        stranded: [],
        abandoned: ['volume shop_logs'],
      });
    }
  });
});

test.for([
  ['folder /srv/db', true],
  ['folder /var/lib/postgresql', true],
  ['folder /tmpdata', true],
  ['volume shop_data', true],
  ['folder /var/run/docker.sock', false],
  ['folder /home/me/agent.sock', false],
  ['folder /etc/localtime', false],
  ['folder /', false],
])('whether the %s holds data is %s', ([id, expected]) => {
  expect(isOwnData(id)).toBe(expected);
});

describe('data that goes out of sight', () => {
  const data = { target: '/data', source: 'volume shop_data' };
  const warningsOf = (changes, kept) => hiddenData(project, changes, kept).map(({ message }) => message);
  const mounting = (...mounts) => warningsOf([{ key: 'db', before: [data], after: mounts, restarts: true }]);

  test.for([
    [
      [{ ...data, source: 'volume shop_rows' }],
      'mounts the volume shop_rows at /data, in place of the volume shop_data',
    ],
    [[{ ...data, source: 'folder /srv' }], 'mounts the folder /srv at /data'],
    [[{ ...data, subpath: 'v2' }], 'mounts v2 of the volume shop_data at /data'],
    [[{ target: '/data' }], 'mounts something that keeps no data at /data'],
    [[{ ...data, target: '/var/data' }], 'moves the volume shop_data from /data to /var/data'],
    [[], 'no longer mounts the volume shop_data at /data'],
    [[data, { target: '/data/logs', source: 'volume shop_logs' }], 'hides what the volume shop_data has there'],
  ])('under %j is warned of', ([mounts, warning]) => {
    expect(mounting(...mounts)).toEqual([expect.stringContaining(warning)]);
  });

  test('is not that of a mount which is spelt differently, or of a service that is only renamed', () => {
    expect(mounting({ ...data, target: '/data/' }, { target: '/data/app.conf', isReadOnly: true })).toEqual([]);
    expect(
      warningsOf([
        { key: 'db', before: [data] },
        { key: 'web', after: [data] },
      ]),
    ).toEqual([]);
  });

  test('is found when the service is renamed too, or was uninstalled', () => {
    const renamed = { key: 'web', after: [{ ...data, source: 'volume shop_rows' }] };
    const warning = 'no service mounts the volume shop_data any more, and the volume shop_rows starts empty';
    expect(warningsOf([{ key: 'db', before: [data] }, renamed])).toEqual([warning]);
    expect(warningsOf([renamed], ['volume shop_data'])).toEqual([warning]);
    expect(warningsOf([renamed], ['volume shop_data', 'volume shop_rows'])).toEqual([]);
  });
});
