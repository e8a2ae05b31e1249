import { expect, test } from 'vitest';
import { formatStatusTable } from '../../invocation/status-table.ts';

const service = {
  id: 'abcdefghijklmnop',
  name: 'shop_web',
  mode: 'replicated',
  running: 1,
  desired: 2,
  image: 'web:1',
  ports: [],
};
const cellsOf = (changes) =>
  formatStatusTable([{ ...service, ...changes }])
    .split('\n')[1]
    .split(/ {3,}/);

test('lays out the table as Docker does', () => {
  expect(formatStatusTable([{ ...service, ports: [{ published: 8080, target: 80, protocol: 'tcp' }] }])).toBe(
    'ID                  NAME                MODE                REPLICAS            IMAGE               PORTS\n' +
      'abcdefghijkl        shop_web            replicated          1/2                 web:1               *:8080->80/tcp\n',
  );
});

test('shows the progress of a job, and a limit per node', () => {
  expect(cellsOf({ job: { completed: 3, total: 5 } })[3]).toBe('1/2 (3/5 completed)');
  expect(cellsOf({ maxPerNode: 1 })[3]).toBe('1/2 (max 1 per node)');
});

test.each([
  ['81:91 80:90 82:92', '*:80-82->90-92/tcp'],
  ['80:90 81:90 82:90', '*:80-82->90/tcp'],
  ['80:90 81:91 82:90', '*:80-81->90-91/tcp, *:82->90/tcp'],
  ['80:90 81:90 82:92', '*:80-81->90/tcp, *:82->92/tcp'],
  ['81:91:udp 80:90', '*:80->90/tcp, *:81->91/udp'],
])('groups the ports %s', (given, shown) => {
  const ports = given.split(' ').map((port) => {
    const [published, target, protocol = 'tcp'] = port.split(':');
    return { published: Number(published), target: Number(target), protocol };
  });
  expect(cellsOf({ ports })[5]).toBe(shown);
});
