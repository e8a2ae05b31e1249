import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { formatCompose } from '../../src/compose/format.ts';
import { load, render, web } from './support.ts';

const SHOP = `
x-note: {costs: $$5, none: []}
volumes: {data: }
services:
  web10: {image: b, depends_on: {web2: {condition: service_healthy}}, profiles: [all]}
  web2:
    volumes: [data:/data, ./site:/srv:z]
    ports: ["8080:80", "[::1]:53:53/udp"]
    networks: [default]
    read_only: false
    image: a
    healthcheck: {interval: 90s, test: test -n "$$HOME"}
    environment: [B=no, A$$=010, C]
    deploy: {resources: {limits: {memory: 1k, cpus: .5}}}
    ulimits: {nproc: 9}
version: "3.8"
`;

test("writes the long syntax in Docker's order", () => {
  expect(render(SHOP, { profiles: ['all'] })).toBe(`version: "3.8"
services:
  web2:
    deploy:
      resources:
        limits:
          cpus: "0.5"
          memory: "1024"
    environment:
      A$: "010"
      B: "no"
      C: null
    healthcheck:
      test:
      - CMD-SHELL
      - test -n "$$HOME"
      interval: 1m30s
    image: a
    networks:
      default: null
    ports:
    - mode: ingress
      target: 80
      published: 8080
      protocol: tcp
    - '[::1]:53:53/udp'
    ulimits:
      nproc: 9
    volumes:
    - type: volume
      source: data
      target: /data
    - ./site:/srv:z
  web10:
    depends_on:
      web2:
        condition: service_healthy
    image: b
volumes:
  data: {}
x-note:
  costs: $$5
  none: []
`);
});

test('JSON holds the same data, and rendering either again changes nothing', () => {
  const project = load(SHOP, { profiles: ['all'] });
  const [yaml, json] = [formatCompose(project, 'yaml'), formatCompose(project, 'json')];
  expect(JSON.parse(json)).toEqual(parse(yaml, { version: '1.1' }));
  expect(render(yaml)).toBe(yaml);
  expect(render(json)).toBe(yaml);
});

test('plain dependencies are a list, which is all that Swarm files allow', () => {
  expect(parse(render('services: {a: {depends_on: [b]}, b: {}}')).services.a.depends_on).toEqual(['b']);
});

test.each([
  ['3.1', web('image: a'), '3.1'],
  ['3.0', web('ports: [80]'), '3.2'],
  ['3.3', 'volumes: {v: {external: {name: a}}}', '3.4'],
  ['3.3', 'networks: {n: {external: {name: a}}}', '3.5'],
  ['3.10', web('ports: [80]'), '3.10'],
  ['3', web('ports: [80]'), '3'],
])('version %s with %j is written as %s', (version, body, written) => {
  expect(parse(render(`version: ${version}\n${body}`)).version).toBe(written);
});
