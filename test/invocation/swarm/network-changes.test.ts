import { expect, test } from 'vitest';
import { changedNetworkKeys } from '../../../invocation/swarm/network-changes.ts';

const defined = { Name: 'shop_default', Labels: {}, Driver: 'overlay', Scope: 'swarm' };
const live = {
  ...defined,
  Internal: false,
  Options: { 'com.docker.network.driver.overlay.vxlanid_list': '4097' },
  IPAM: { Driver: 'default', Options: null, Config: [{ Subnet: '10.0.1.0/24', Gateway: '10.0.1.1' }] },
};

test.each([
  [{}, []],
  [{ IPAM: { Config: [{ Subnet: '10.0.1.0/24' }] } }, []],
  [{ IPAM: { Config: [{ Subnet: '10.0.2.0/24' }] } }, ['ipam']],
  [{ IPAM: { Config: [{ Subnet: '10.0.1.0/24', Gateway: '10.0.1.9' }] } }, ['ipam']],
  [{ Options: { encrypted: '' }, Attachable: true }, ['attachable', 'driver_opts']],
])('%j changes %j', (changes, keys) => {
  expect(changedNetworkKeys(live, { ...defined, ...changes })).toEqual(keys);
});

test('a network that Swarm has yet to allocate has not changed', () => {
  expect(changedNetworkKeys({ ...defined, Driver: '' }, defined)).toEqual([]);
});
