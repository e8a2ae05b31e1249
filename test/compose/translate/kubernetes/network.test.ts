import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hostName, isLabelValue, labelValue, validName } from '../../../../src/compose/translate/kubernetes/names.ts';
import { SEED } from '../../support.ts';
import { translate, web } from './support.ts';

test('any text gives valid names', () => {
  fc.assert(
    fc.property(fc.string({ maxLength: 90, size: 'max' }), (text) => {
      expect(validName(text)).toMatch(/^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/);
      expect(hostName(text)).toMatch(/^[a-z]([a-z0-9-]{0,61}[a-z0-9])?$/);
      expect(isLabelValue(labelValue(text))).toBe(true);
    }),
    SEED,
  );
  expect(validName(`${'a'.repeat(70)}1`)).not.toBe(validName(`${'a'.repeat(70)}2`));
});

test.each([
  ['{my_db: {image: a}, my-db: {image: a}}', 'services.my-db and services.my_db would both be the Deployment my-db'],
  ['{a: {image: a, ports: [80]}, a-published: {image: a}}', 'and services.a.ports would both be'],
  [
    '{a: {image: a, volumes: [a_b:/a, a-b:/b]}}\nvolumes: {a_b: {}, a-b: {}}',
    'both be the PersistentVolumeClaim shop-a-b',
  ],
  ['{a: {image: a, ports: ["80:80", "80:81"]}}', 'ports[1] publishes 80/tcp a second time'],
])('%s collides', (services, message) => {
  expect(() => translate(`services: ${services}`)).toThrow(message);
});

test('a load balancer has one protocol, and a NodePort Service both', () => {
  const ports = 'ports: ["53:5353", "53:5353/udp"]';
  const { find } = web(ports);
  expect(find('Service', 'web-published').spec).toMatchObject({
    type: 'LoadBalancer',
    ports: [{ protocol: 'TCP', port: 53, targetPort: 5353 }],
  });
  expect(find('Service', 'web-published-udp').spec.ports).toEqual([
    { name: 'udp-53', protocol: 'UDP', port: 53, targetPort: 5353 },
  ]);
  expect(
    web(`${ports}, x-kubernetes: {service_type: NodePort}`).find('Service', 'web-published').spec.ports,
  ).toHaveLength(2);
});

test('a port for the loopback address or in host mode gets no load balancer', () => {
  const { names, container, warned } = web(
    'ports: ["127.0.0.1:70-71:70-71", {target: 80, published: 8080, mode: host}], expose: [90]',
  );
  expect([names, warned]).toEqual([['Service/web', 'Deployment/web'], ['ports[0]']]);
  expect(container.ports.at(-1)).toEqual({ containerPort: 80, protocol: 'TCP', hostPort: 8080 });
});

test('extra hosts are grouped by address', () => {
  const { pod, warned } = web('extra_hosts: ["a:192.0.2.1", "B:192.0.2.1", "c:host-gateway", "d:[2001:db8::1]"]');
  expect(pod.hostAliases).toEqual([
    { ip: '192.0.2.1', hostnames: ['a', 'b'] },
    { ip: '2001:db8::1', hostnames: ['d'] },
  ]);
  expect(warned).toEqual(['extra_hosts[2]']);
});

test.each([
  [29999, ['ports[0].x-kubernetes.node_port']],
  [30000, []],
  [32767, []],
  [32768, ['ports[0].x-kubernetes.node_port']],
])('the node port %i is kept, with a warning if it is outside the usual range', (port, expected) => {
  const { find, warned } = web(`ports: [{target: 80, x-kubernetes: {node_port: ${port}}}]`);
  expect([find('Service', 'web-published').spec.ports[0].nodePort, warned]).toEqual([port, expected]);
});

test("no annotation can pass a Service off as Helm's", () => {
  const { find, warnings } = web(
    'ports: ["80:80"], x-kubernetes: {service_annotations: {meta.helm.sh/release-name: a}}',
  );
  expect(find('Service', 'web-published').metadata.annotations).toBeUndefined();
  expect(warnings).toEqual([expect.stringContaining('Helm sets it.')]);
});
