import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parsePortSpec } from '../../../src/compose/syntax/port-spec.ts';
import { load, render, SEED, web } from '../support.ts';

test.each([
  ['80', [{ target: 80, protocol: 'tcp' }]],
  ['0:80', [{ target: 80, protocol: 'tcp' }]],
  ['53:54/UDP', [{ published: 53, target: 54, protocol: 'udp' }]],
  ['127.0.0.1::80', [{ host_ip: '127.0.0.1', target: 80, protocol: 'tcp' }]],
  ['::1:81:80', [{ host_ip: '::1', published: 81, target: 80, protocol: 'tcp' }]],
  ['81-82:80', [81, 82].map((published) => ({ published, target: 80, protocol: 'tcp' }))],
])('%s', (text, ports) => {
  expect(parsePortSpec(text)).toStrictEqual(ports);
});

test.each(['', 'http', '0', '65536', '80:', '9-8', '1-2:1-3', '1:1-2', '80/icmp', 'localhost:80:80', '1.2.3.4:80'])(
  '%j is refused',
  (text) => {
    expect(parsePortSpec(text)).toHaveProperty('expected');
  },
);

test('a range pairs its ports in order, and rendering keeps them', () => {
  const port = fc.integer({ min: 1, max: 65_530 });
  const host = fc.constantFrom(['', undefined], ['192.0.2.1:', '192.0.2.1'], ['[2001:db8::1]:', '2001:db8::1']);
  const protocols = fc.constantFrom('tcp', 'udp', 'sctp');
  fc.assert(
    fc.property(host, port, port, fc.nat(5), protocols, ([prefix, host_ip], outer, inner, more, protocol) => {
      const text = web(`ports: ["${prefix}${outer}-${outer + more}:${inner}-${inner + more}/${protocol}"]`);
      const expected = Array.from({ length: more + 1 }, (_, step) => {
        return { mode: 'ingress', host_ip, published: outer + step, target: inner + step, protocol };
      });
      for (const file of [text, render(text)]) expect(load(file).services.get('web').ports).toEqual(expected);
    }),
    SEED,
  );
});
