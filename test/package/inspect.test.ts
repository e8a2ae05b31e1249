import { expect, test } from 'vitest';
import { formatInspection, inspectPackage } from '../../src/package/inspect.ts';
import { packageWith } from './support.ts';

test('prints every table', async () => {
  const compose = `services:
  web: {image: "nginx:\${tag}", ports: ["8081-8082:81-82", "80:80", "8080:8080", "90"], deploy: {replicas: 3}}
  db: {image: "\${image}"}
networks: {front: , back: }
volumes: {data: }
secrets: {token: {external: true}}
`;
  const app = await packageWith(compose, 'tag: 1.20\nimage:\nhosts: [a, "b\\nc"]', {
    'metadata.yml':
      'name: shop\nversion: 1\ndescription: Sells\nmaintainers: [{name: dev}, {name: ops, email: ops@example.com}]',
    'a.ini': 'x'.repeat(12_346),
    empty: '',
  });
  const inspection = await inspectPackage(app, { overrides: new Map([['tag', { value: '2' }]]), warn() {} });
  expect(inspection.parameters).toEqual({ hosts: ['a', 'b\nc'], image: null, tag: '2' });
  expect(formatInspection(inspection)).toBe(`shop 1

Maintained by: dev, ops <ops@example.com>

Sells

Services (2) Replicas Ports        Image
------------ -------- -----        -----
${'db           1'.padEnd(35)}
web          3        80,8080-8082 nginx:2

Networks (2)
------------
back
front

Volume (1)
----------
data

Secret (1)
----------
token

Parameters (4) Value
-------------- -----
hosts.0        a
hosts.1        "b\\nc"
image          (required)
tag            2

Attachments (2) Size
--------------- ----
a.ini           12.35kB
empty           0B
`);
});

test('warns of a profile that no service has', async () => {
  const app = await packageWith('services: {web: {image: web}, shell: {image: web, profiles: [debug]}}');
  const hints = [];
  await inspectPackage(app, { profiles: ['debgu'], warn: ({ hint }) => hints.push(hint) });
  expect(hints).toEqual(['Did you mean "debug"?']);
});
