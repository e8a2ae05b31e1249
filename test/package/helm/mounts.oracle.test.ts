import { describe, expect, test } from 'vitest';
import { loadPackage } from '../../../src/package/load.ts';
import { scratch } from '../../support/files.ts';
import { chartOf, hasHelm, manifests, template } from './support.ts';

const FILES = {
  'metadata.yml': 'name: shop\nversion: 1.0.0\n',
  'parameters.yml': 'data: ./data\ntag: "1"\nreplicas: 1\nuid: 70\nclaim: zz\n',
  'docker-compose.yml': `services:
  db:
    image: db:\${tag}
    user: "\${uid}"
    volumes: ["\${data}/db:/db", "./conf:/conf", "./one.ini:/one.ini", "named:/named"]
  web:
    image: web:\${tag}
    deploy: { replicas: "\${replicas}" }
    volumes: ["./site:/srv:ro", "./conf:/conf:ro", "~/cache:/srv/cache"]
volumes: { named: { name: "\${claim}" } }`,
  'conf/{{ a }}.tmpl': '{{ .Values.tag }} $(A) $$',
  'one.ini': 'a',
  'site/index.html': 'a',
  'site/empty': '',
  'site/logo.png': Buffer.from([0, 255]),
};

describe.skipIf(!hasHelm())("a chart with a project's folders", () => {
  test('gives the manifests, whatever the values', { timeout: 180_000 }, async () => {
    const app = await loadPackage(scratch(FILES));
    const { chart } = await chartOf(app);
    const sets = [{}, { tag: '2', replicas: '3', uid: '0' }, { data: '/srv/shop' }, { claim: 'aa' }];
    for (const set of sets) expect(template(chart, set)).toEqual(await manifests(app, set));
    expect(template(chart).objects.filter(({ kind }) => kind === 'PersistentVolumeClaim')).toHaveLength(4);
    expect(template(chart, { data: './other' }).error).toContain('data');
  });
});
