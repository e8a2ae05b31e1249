import { expect, test } from 'vitest';
import { load, web } from './support.ts';

const KUBERNETES = '{service_type: NodePort}';

test.each([
  [
    web(`deploy: {x-kubernetes: ${KUBERNETES}}`),
    '3:14: services.web.deploy.x-kubernetes is ignored. "x-kubernetes" is',
  ],
  [`x-kubernetes: ${KUBERNETES}\n${web('image: a')}`, '1:1: x-kubernetes is ignored'],
  [web(`x-kubernets: ${KUBERNETES}`), 'Did you mean "x-kubernetes"?'],
  [web(`x-k8s: ${KUBERNETES}`), 'Did you mean "x-kubernetes"?'],
  [web('x-enable: false'), 'Did you mean "x-enabled"?'],
  [web('ports: [{target: 80, x-enabled: false}]'), '"x-enabled" is read only on a service'],
  ['volumes: {v: {x-enabled: false}}', 'volumes.v.x-enabled is ignored'],
  [`${web('x-enable: false')}  other: {extends: web}`, 'services.web.x-enable is ignored'],
  [web('environment: [A=MARKER, B=1, A=2]'), '3:19: services.web.environment.A is set again'],
  [web('labels: [a=MARKER, a]'), 'services.web.labels.a is set again'],
])('%j has one warning', (text, part) => {
  const warnings = [];
  load(text, { warnings });
  expect(warnings).toEqual([expect.stringContaining(part)]);
  expect(warnings[0]).not.toContain('MARKER');
});

test.each([
  web('x-enabled: true', `x-kubernetes: ${KUBERNETES}`, 'x-labels: a', 'x-note: {x-enabled: a}'),
  `x-kubernetes: &k ${KUBERNETES}\n${web('x-kubernetes: *k')}`,
  `x-k8s: &k {service_type: "\${a:-NodePort}"}\n${web('x-kubernetes: {<<: *k}')}`,
  web('environment: [A=1, A=1]', 'networks: [default, default]'),
])('%j has none', (text) => {
  const warnings = [];
  load(text, { warnings });
  expect(warnings).toEqual([]);
});
