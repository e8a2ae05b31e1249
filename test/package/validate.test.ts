import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { reasonsNeverToInstall } from '../../src/package/publishing/installable.ts';
import { validatePackage } from '../../src/package/validate.ts';
import { refusedFiles } from '../support/refused.ts';
import { packageWith } from './support.ts';

const TARGETS = ['swarm', 'kubernetes'];
const web = (keys, rest = '') => `services:\n  web: { ${keys} }\n${rest}`;

async function problemsOf(compose, orchestrator, files = {}) {
  const app = await packageWith(typeof compose === 'string' ? compose : stringify(compose), '', files);
  return validatePackage(app, { orchestrator, warn() {} }).then(
    () => [],
    (error) => error.problems.map(({ message }) => message),
  );
}

describe.each(TARGETS)('validate for %s', (target) => {
  test.each(refusedFiles((keys) => ({ image: 'nginx', ...keys }))[target])('reports %s', async (words, compose) => {
    expect(await problemsOf(compose, target)).toEqual([expect.stringContaining(words)]);
  });

  test('reports the faults of every stage together, and each once', async () => {
    const compose = `services:
  a: { build: ., depends_on: [b], volumes: ["./absent.conf:/a.conf"], configs: [big, lost] }
  b: { image: nginx, depends_on: [a], healthcheck: { test: "true", retries: 3000000000 } }
  c: { image: nginx, depends_on: { b: { condition: service_completed_successfully } } }
configs: { big: { file: big }, lost: { file: lost } }`;
    const problems = await problemsOf(compose, target, { big: 'x'.repeat(2 ** 21) });
    const expected = ['needs an image', 'a -> b -> a', './absent', 'too large', './lost', 'retries'];
    expect(problems).toEqual(expect.arrayContaining(expected.map((words) => expect.stringContaining(words))));
    expect(problems).toHaveLength(expected.length);
  });

  test('takes what is close to a refusal, and a secret that comes at install time', async () => {
    const compose = `services:
  a:
    image: nginx
    ports: ["53:53/udp", "127.0.0.1:80:80", { target: 90, published: 90, mode: host }]
    dns: ["1.1.1.1", "fe80::1%eth0", "::ffff:1.2.3.4"]
    mem_limit: 4M
    secrets: [s]
    networks: [n]
    deploy: { placement: { constraints: ["node.labels.a-b != c.d"] } }
  b: { image: nginx, ports: ["53:53", "127.0.0.1:80:80", { target: 90, published: 90, mode: host }] }
secrets: { s: { file: absent } }
networks:
  n: { ipam: { config: [{ subnet: "fd00:1::/64", gateway: "fd00:1::1" }, { subnet: 10.1.0.0/16, ip_range: 10.1.4.0/24 }] } }`;
    expect(await problemsOf(compose, target)).toEqual([]);
  });
});

test('with no orchestrator named, a refusal is a warning', async () => {
  const warnings = [];
  await validatePackage(await packageWith(web('init: true')), { warn: ({ message }) => warnings.push(message) });
  expect(warnings).toEqual(['services.web cannot be installed: it needs an image']);
});

test('two ranges that overlap are one problem', async () => {
  const service = { image: 'nginx', ports: ['1000-2000:1000-2000'] };
  expect(await problemsOf({ services: { a: service, b: service } }, 'swarm')).toHaveLength(1);
});

describe('a package that could never be installed', () => {
  const reasons = async (compose, parameters, renderers = []) =>
    (await reasonsNeverToInstall(await packageWith(compose, parameters), renderers)).map(({ message }) => message);
  const config = (file) => `configs: { c: { file: "${file}" } }`;

  test.each([
    ['needs an image', web('build: .'), ''],
    ['not a file in the package', web('image: "${image}", configs: [c]', config('absent')), 'image:'],
    [
      'mounts ./absent',
      web('image: "a:${tag}", volumes: ["${data}:/d", "./absent.conf:/a.conf"]'),
      'tag: 1\ndata: /srv',
    ],
    ['mounts ./absent', web('image: a, command: "${list.0}", volumes: ["./absent.conf:/a.conf"]'), 'list: [a]'],
  ])('is found out: %s', async (words, compose, parameters) => {
    expect(await reasons(compose, parameters)).toEqual([expect.stringContaining(words)]);
  });

  test.each([
    ['a value', web('image: "${image}"'), 'image:'],
    ['a value in place of an empty default', web('image: "${image:?}"'), 'image: ""'],
    ['a better default', web('image: "${image}"'), 'image: CHANGE ME'],
    ['another file', web('image: a, configs: [c]', config('${name}.ini')), 'name: absent'],
    ['the name of a file', web('image: a, configs: [c]', config('${name}.ini')), 'name:'],
    ['another mount', web('image: a, volumes: ["${data}:/d"]'), 'data: ./absent'],
    ['a service turned off', web('build: ., x-enabled: "${on}"'), 'on: true'],
    ['no profile', web('image: a', '  dev: { build: ., profiles: [dev] }'), ''],
    ['a credential', web('image: a, secrets: [s]', 'secrets: { s: { file: absent } }'), ''],
    ['Kubernetes', web('image: a, cpus: 0.0001'), ''],
    ['Swarm', web('image: a, mem_limit: 10M, mem_reservation: 20M'), ''],
  ])('is not one that only needs %s', async (_, compose, parameters) => {
    expect(await reasons(compose, parameters)).toEqual([]);
  });

  test('is not one that only needs another branch of its template', async () => {
    const compose = 'services:\n  web:\n    init: true\n{{ if .live }}\n    image: a\n{{ end }}';
    expect(await reasons(compose, 'live: false', ['gotemplate'])).toEqual([]);
  });
});
