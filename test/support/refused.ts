/** Compose files that load and translate, and that a real server refuses. Each has the key that is to blame. */
export function refusedFiles(service) {
  const web = (keys, rest = {}) => ({ services: { web: service(keys) }, ...rest });
  const deploy = (keys) => web({ deploy: keys });
  const network = (keys, key = 'n') => web({ networks: [key] }, { networks: { [key]: keys } });
  const pool = (keys) => network({ ipam: { config: [keys] } });
  const config = (key, keys = {}) => web({ configs: [key] }, { configs: { [key]: { content: 'x', ...keys } } });
  const two = (first, second = first) => ({ services: { a: service(first), b: service(second) } });
  const subnet = '10.213.0.0/24';
  const nodePort = { ports: [{ target: 80, published: 28741, 'x-kubernetes': { node_port: 31741 } }] };
  const long = Object.fromEntries(Array.from({ length: 16 }, (_, index) => [`V${index}`, 'x'.repeat(98_400)]));
  const tooLarge = ['services.web is too large', web({ environment: long })];
  return {
    swarm: [
      tooLarge,
      ['services.web.cpus', web({ cpus: 0.0001 })],
      ['services.web.mem_limit', web({ mem_limit: 512 })],
      ['resources.reservations.memory', deploy({ resources: { reservations: { memory: '1M' } } })],
      ['max_failure_ratio', deploy({ update_config: { max_failure_ratio: 2 } })],
      ['healthcheck.interval', web({ healthcheck: { test: 'true', interval: '10us' } })],
      ['constraints[0] compares with', deploy({ placement: { constraints: ['node.labels.a == "b"'] } })],
      ['constraints[0] compares "', deploy({ placement: { constraints: ['node.labels.a/b == c'] } })],
      ['services.web.dns[0]', web({ dns: ['dns.example'] })],
      ['networks.a_ would be called', network({}, 'a_')],
      ['config[0].subnet', pool({ subnet: '10.213.0.5/24' })],
      ['config[0].gateway', pool({ subnet, gateway: '10.9.9.9' })],
      ['config[0].ip_range', pool({ subnet, ip_range: '10.213.0.0/16' })],
      ['configs.c.name', config('c', { name: 'no good' })],
      ['services.WEB has the same name', { services: { web: service(), WEB: service() } }],
      ['services.b.ports[0] needs 28742/tcp', two({ ports: ['28742:80'] })],
    ],
    kubernetes: [
      tooLarge,
      ['healthcheck.retries', web({ healthcheck: { test: 'true', retries: 3e9 } })],
      ['configs...c has a name', config('..c')],
      ['dns_search', web({ dns_search: Array.from({ length: 33 }, (_, index) => `d${index}.example`) })],
      ['dns_opt[0]', web({ dns_opt: [':1'] })],
      ['extra_hosts[0]', web({ extra_hosts: ['a=1::2::3'] })],
      ['annotations', web({ annotations: { a: 'x'.repeat(270_000) } })],
      ['service_account', web({ 'x-kubernetes': { service_account: 'a..b' } })],
      ['ports[1] publishes', web({ ports: [80, 81].map((target) => ({ target, published: 28743, mode: 'host' })) })],
      ['services.b.ports[0] needs the node port', two(nodePort)],
    ],
  };
}
