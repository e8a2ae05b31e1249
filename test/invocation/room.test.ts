import { expect, test } from 'vitest';
import { suits } from '../../invocation/swarm/nodes.ts';
import { whyNoRoomToSurge, whyUnplaceable } from '../../invocation/swarm/room.ts';
import { amountOf } from '../../src/compose/translate/kubernetes/values.ts';

const GIB = 1024 ** 3;
const node = (ID, more = {}) => ({
  ID,
  Spec: { Role: 'worker', Availability: 'active', Labels: { disk: 'SSD' }, ...more },
  Status: { State: 'ready' },
  Description: { Hostname: ID, Platform: { Architecture: 'x86_64', OS: 'linux' }, Resources: { MemoryBytes: 4 * GIB } },
});
const service = (task, Mode = { Replicated: { Replicas: 1 } }, Ports = []) => ({
  Name: 'web',
  Mode,
  TaskTemplate: task,
  EndpointSpec: { Ports },
});

/** Why the service, with a task on each of `runsOn`, could not start one more. */
function obstacle(spec, nodes, runsOn = ['a']) {
  const task = { ServiceID: 'id', DesiredState: 'running', Status: { State: 'running' }, Spec: spec.TaskTemplate };
  const tasks = runsOn.map((NodeID) => ({ ...task, NodeID }));
  return whyNoRoomToSurge(spec, { nodes, tasks, services: new Map([['id', spec]]) });
}

test.for([
  [{ Constraints: ['node.labels.disk == ssd', 'node.role!=manager'] }, true],
  [{ Constraints: ['node.labels.zone != a', 'Node.Hostname==A'] }, true],
  [{ Constraints: ['node.labels.Disk == ssd'] }, false],
  [{ Constraints: ['engine.labels.disk == ssd'] }, false],
  [{ Constraints: ['node.ip == 10.0.0.0/8'] }, true],
  [{ Platforms: [{ Architecture: 'amd64', OS: 'linux' }] }, true],
  [{ Platforms: [{ Architecture: 'arm64', OS: 'linux' }] }, false],
])('whether a node suits %j is %s', ([Placement, expected]) => {
  expect(suits(node('a'), { Placement })).toBe(expected);
});

test('a second task needs a node that is open and has room', () => {
  const single = service({ Placement: { MaxReplicas: 1 } });
  expect(obstacle(single, [node('a')])).toBe('max_replicas_per_node');
  expect(obstacle(single, [node('a'), node('b', { Availability: 'drain' })])).toBe('max_replicas_per_node');
  expect(obstacle(single, [node('a'), node('b')])).toBeUndefined();
  expect(
    obstacle({ ...single, Mode: { Replicated: { Replicas: 2 } } }, [node('a'), node('b')], ['a', 'b']),
  ).toBeDefined();

  const reserving = (gib) => service({ Resources: { Reservations: { MemoryBytes: gib * GIB } } });
  expect([2, 3].map((gib) => obstacle(reserving(gib), [node('a')]))).toEqual([undefined, 'its reservation of memory']);
  expect([4, 5].map((gib) => whyUnplaceable(reserving(gib), [node('a')]))).toEqual([
    undefined,
    'its reservation of memory',
  ]);
});

test('a global service needs that room on each of its nodes', () => {
  const global = service({}, { Global: {} }, [{ PublishMode: 'host', PublishedPort: 80, Protocol: 'tcp' }]);
  expect(obstacle(global, [node('a'), node('b')])).toBe('the host port 80/tcp');
});

test('quantities are read in all their spellings', () => {
  expect(['250m', '2', '1Ki', '1k', '1.5Gi', '12e2', undefined].map(amountOf)).toEqual([
    0.25,
    2,
    1024,
    1000,
    1.5 * GIB,
    1200,
    0,
  ]);
});
