import { expect, test } from 'vitest';
import { serviceState } from '../../../invocation/swarm/state.ts';

const stateOf = ({ container, task, ...service } = {}) =>
  serviceState(
    {
      Name: 'shop_web',
      Labels: {},
      Mode: { Replicated: { Replicas: 1 } },
      TaskTemplate: { ContainerSpec: { Image: 'web:1', ...container }, ...task },
      ...service,
    },
    new Map(),
  );

test.each([
  { container: { Isolation: 'default', Privileges: { CredentialSpec: null, NoNewPrivileges: false }, Env: [] } },
  { task: { ForceUpdate: 3, Runtime: 'container', Resources: { Limits: {}, MemorySwappiness: null } } },
  { task: { RestartPolicy: { Condition: 'any', MaxAttempts: 0 }, Placement: { Platforms: [{ OS: 'linux' }] } } },
  { UpdateConfig: { Parallelism: 1, FailureAction: 'pause', MaxFailureRatio: 0, Order: 'stop-first' } },
  { EndpointSpec: { Mode: 'vip' } },
])('what the engine adds is no difference: %j', (added) => {
  expect(stateOf(added)).toEqual(stateOf());
});

test.each([
  { container: { Init: false } },
  { container: { StopGracePeriod: 0 } },
  { container: { Args: [''] } },
  { container: { Labels: { Mode: 'vip' } } },
  { container: { Sysctls: { ForceUpdate: '' } } },
  { container: { FieldOfALaterEngine: 1 } },
  { task: { RestartPolicy: { Delay: 0 } } },
  { UpdateConfig: { Parallelism: 0 } },
  { Mode: { Replicated: { Replicas: 0 } } },
  { Mode: { Global: {} } },
])('a value that only looks empty is one: %j', (set) => {
  expect(stateOf(set)).not.toEqual(stateOf());
});

test('the salt of a login is not shown', () => {
  expect(stateOf({ Labels: { 'io.stowage.login': 'salt.digest' } }).Labels).toEqual({ 'io.stowage.login': 'digest' });
});
