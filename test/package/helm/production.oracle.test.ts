import { describe, expect, test } from 'vitest';
import { packageWith } from '../support.ts';
import { chartOf, hasHelm, manifests, template } from './support.ts';

const COMPOSE = `
services:
  web:
    image: web
    expose: [80]
    deploy: {resources: {reservations: {cpus: "0.1"}}}
    x-kubernetes:
      ingress: {hosts: ["\${host}", "api.\${host}/v1"], tls_secret: "\${tls}"}
      autoscaling: {min_replicas: "\${least}", max_replicas: "\${most}"}
      disruption_budget: {min_available: "\${budget}"}
      patch: {spec: {revisionHistoryLimit: "\${history}", template: {spec: {priorityClassName: "\${priority}"}}}}
  db: {image: db, volumes: [data:/data], x-kubernetes: {stateful: true}}
  report: {image: report, x-kubernetes: {schedule: "\${cron}"}}
  old:
    image: old
    ports: [80]
    labels: {kompose.service.expose: "\${oldHost}", kompose.hpa.replicas.max: "\${most}"}
volumes:
  data: {x-kubernetes: {storage_size: "\${size}"}}
x-kubernetes:
  manifests:
    - ./more.yaml
    - {apiVersion: example.com/v1, kind: Widget, metadata: {name: one}, spec: {template: "\${host}", replicas: "\${least}"}}
`;
const DEFAULTS = {
  host: 'a.example',
  tls: '',
  least: 2,
  most: 5,
  budget: 1,
  history: 3,
  priority: 'low',
  cron: '0 3 * * *',
  oldHost: 'b.example',
  size: '1Gi',
};
const OTHERS = {
  host: 'c.example',
  tls: 'cert',
  least: '7',
  most: '20',
  budget: '2',
  history: '0',
  priority: '10',
  cron: '*/5 * * * *',
  oldHost: 'd.example',
  size: '5Gi',
};
const FILE = '{apiVersion: v1, kind: ConfigMap, metadata: {name: more}, data: {text: "{{ .Values.host }} ${host}"}}';

describe.skipIf(!hasHelm())('a chart with the keys for production', () => {
  test('keeps their parameters as values, and gives what render gives', async () => {
    const app = await packageWith(COMPOSE, JSON.stringify(DEFAULTS), { 'more.yaml': FILE });
    const { chart, warnings } = await chartOf(app);
    expect(warnings.filter((warning) => warning.includes('parameter'))).toEqual([]);
    for (const set of [{}, OTHERS]) {
      const expected = await manifests(app, set);
      expect(expected.objects.map(({ kind }) => kind)).toEqual(
        expect.arrayContaining(['Ingress', 'StatefulSet', 'CronJob', 'Widget']),
      );
      expect(template(chart, set)).toEqual(expected);
    }
    for (const oldHost of ['true', 'false', '', 'a.example,b.example', 'a.example/b']) {
      const { objects, error } = template(chart, { oldHost });
      if (error) expect(error).toContain('oldHost cannot have this value');
      else expect(objects).toEqual((await manifests(app, { oldHost })).objects);
    }
  });
});
