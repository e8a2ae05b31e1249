import { expect, test } from 'vitest';
import { grantFor } from '../../src/runtime/installer/grant.ts';
import { sampleBundle } from '../support/bundle.ts';

const context = { name: 'one', endpoint: { host: 'tcp://engine.test:2375' } };
const host = { installer: context, target: context };
const grant = (fields, options = {}, cluster = undefined) =>
  grantFor(host, { bundle: sampleBundle(fields), action: 'install' }, options, cluster);

test('a container is privileged only if the bundle asks and the user allows', () => {
  const asking = { custom: { 'io.cnab.docker': { privileged: true } } };
  expect(grant(asking, { allowDockerHostAccess: true }).access.privileged).toBe(true);
  expect(grant({}, { allowDockerHostAccess: true }).access.privileged).toBe(false);
  expect(grant({ ...asking, credentials: { 'docker.context': {} } }).access).toEqual({ hostNetwork: true });
});

test('a context credential for other actions gives nothing', () => {
  expect(grant({ credentials: { 'docker.context': { applyTo: ['upgrade'] } } })).toEqual({ access: {} });
});

test("the kubeconfig credential alone gives the cluster, and not the host's network", () => {
  const { target, access } = grant({ credentials: { 'io.stowage.kubeconfig': {} } }, {}, { server: 'https://k.test' });
  expect(target[1].toString()).toContain('https://k.test');
  expect(access).toEqual({ hostNetwork: false });
});
