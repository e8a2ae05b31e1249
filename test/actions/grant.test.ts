import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { grantFor } from '../../src/actions/installer/grant.ts';
import { importContext } from '../../src/clients/docker/context-archive.ts';
import { sampleBundle } from '../support/bundle.ts';
import { certificateChain } from '../support/certificates.ts';
import { scratch } from '../support/files.ts';

const context = { name: 'one', endpoint: { host: 'tcp://engine.test:2375' } };
const host = { installerContext: context, target: context };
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

test("an engine that names no authority reaches the installerContext with this machine's", async () => {
  const { root } = certificateChain();
  vi.stubEnv('SSL_CERT_FILE', join(scratch({ root }), 'root'));
  onTestFinished(() => void vi.unstubAllEnvs());
  const request = { bundle: sampleBundle({ credentials: { 'docker.context': {} } }), action: 'install' };
  const authorityFor = async (ca) => {
    const secure = { name: 'one', endpoint: { host: 'tcp://engine.test:2376', tls: { ca, verify: true } } };
    const { target } = grantFor({ installerContext: secure, target: secure }, request, {});
    return String((await importContext(target[1], 'context')).endpoint.tls.ca);
  };
  expect(await authorityFor(undefined)).toContain(String(root));
  expect(await authorityFor(Buffer.from('its own'))).toBe('its own');
});
