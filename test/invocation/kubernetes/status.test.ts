import { expect, it } from 'vitest';
import { statusOf } from '../../../invocation/kubernetes/status.ts';
import { formatStatusTable } from '../../../invocation/status-table.ts';
import { SERVICE_LABEL } from '../../../src/compose/translate/kubernetes/labels.ts';

const metadata = { name: 'web', uid: '0-1', labels: { [SERVICE_LABEL]: 'web' } };
const template = { spec: { containers: [{ image: 'nginx' }] } };
const workload = { kind: 'Deployment', metadata, spec: { replicas: 2, template }, status: { readyReplicas: 1 } };
const ports = [{ port: 80, targetPort: 8080, nodePort: 31000, protocol: 'TCP' }];

it.each([
  [undefined, '*:31000->8080/tcp'],
  [[{ ip: '192.0.2.1' }], '192.0.2.1:80->8080/tcp'],
  [[{ ip: '2001:db8::1' }], '[2001:db8::1]:80->8080/tcp'],
  [[{ hostname: 'lb.example.com' }], 'lb.example.com:80->8080/tcp'],
])('shows where a Service with the load balancer %j answers', (ingress, shown) => {
  const service = { kind: 'Service', metadata, spec: { ports }, status: { loadBalancer: { ingress } } };
  const [, row] = formatStatusTable(statusOf([workload, service])).split('\n');
  expect(row.split(/ +/)).toEqual(['01', 'web', 'replicated', '1/2', 'nginx', shown]);
});
