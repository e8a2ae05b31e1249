import { expect, test } from 'vitest';
import { changedNetworkKeys, withLargeEnoughSubnets } from '../../../invocation/swarm/networks.ts';

const network = (Name, Subnet) => ({ Name, Driver: 'overlay', IPAM: Subnet && { Config: [{ Subnet }] } });
const services = (count, more) =>
  Array.from({ length: count }, () => ({
    TaskTemplate: { Networks: [{ Target: 'a' }, { Target: 'b' }] },
    Mode: { Replicated: { Replicas: 1 } },
    ...more,
  }));

function outcome(
  wanted,
  { networks = [network('a')], live = [], nodes = 1, pools = ['10.0.0.0/8'], prefix = 24 } = {},
) {
  const warnings = [];
  const site = { nodes, addressing: { pools, prefix }, warn: ({ message }) => warnings.push(message) };
  const subnets = withLargeEnoughSubnets(site, networks, wanted, live).map(({ IPAM }) => IPAM?.Config[0].Subnet);
  return [...subnets, ...warnings];
}

test('leaves the choice to Swarm while its subnet is enough', () => {
  expect(outcome(services(126))).toEqual([undefined]);
  expect(outcome(services(250, { EndpointSpec: { Mode: 'dnsrr' } }))).toEqual([undefined]);
  expect(outcome(services(500), { prefix: 20 })).toEqual([undefined]);
  expect(outcome(services(500), { networks: [network('unused')] })).toEqual([undefined]);
  expect(outcome(services(500), { live: [network('a', '10.255.248.0/21')] })).toEqual([undefined]);
});

test('gives a crowded network a free subnet of the pool', () => {
  expect(outcome(services(127))).toEqual(['10.255.254.0/23']);
  expect(outcome(services(3, { Mode: { Global: {} } }), { nodes: 100 })).toEqual(['10.255.252.0/22']);
  const live = [network('other', '172.30.250.0/24'), network('six', 'fd00::/64')];
  expect(outcome(services(500), { networks: [network('a'), network('b')], live, pools: ['172.30.0.0/16'] })).toEqual([
    '172.30.240.0/21',
    '172.30.232.0/21',
  ]);
});

test('warns where the subnet is settled, or the pool is too small', () => {
  const warning = 'the network a has 253 addresses and needs 1001, so some tasks will not start';
  expect(outcome(services(500), { live: [network('a', '10.0.1.0/24')] })).toEqual([undefined, warning]);
  expect(outcome(services(500), { networks: [network('a', '10.9.0.0/24')] })).toEqual(['10.9.0.0/24', warning]);
  expect(outcome(services(500), { pools: ['10.0.0.0/22'] })).toEqual([undefined, warning]);
});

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
