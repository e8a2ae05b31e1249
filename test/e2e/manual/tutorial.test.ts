import { expect, test } from 'vitest';
import { inKubernetes } from '../support/kubernetes.ts';
import { reader } from './reader.ts';

test.skipIf(!inKubernetes())('the tutorial runs as it is written', { timeout: 300_000 }, async () => {
  const { follow, removeNamespaceLater } = reader({ example: 'hello', ports: '2848' });
  removeNamespaceLater();
  expect(await follow('docs/tutorial.md')).toMatchObject({
    curl: 'Hello, World!\nHello again\nHello again\n',
    diff: expect.stringContaining('~ image: '),
    install: expect.stringMatching(/Its last log lines.*Creating deployment.*Updating deployment/is),
    history: expect.stringMatching(/succeeded.*\n.*succeeded.*\n.*failed/),
    exec: 'Hello again\n',
  });
});
