import { expect, test } from 'vitest';
import { digestOf } from '../../../src/base/digest.ts';
import { publishedAs } from '../../../src/clients/docker/image-details.ts';
import { parseReference } from '../../../src/compose/images/reference.ts';

const [Id, other] = [digestOf('id'), digestOf('manifest')];
const manifests = (...available) => ({ Manifests: available.map((Available) => ({ Available })) });
const pulledFrom = (Repository) => ({ Identity: { Pull: [{ Repository }] } });

test.each([
  ['the classic store, built', '1.41', 'web', { RepoDigests: [] }, undefined],
  ['the classic store, pulled', '1.56', 'web', { RepoDigests: [`web@${other}`] }, other],
  ['the classic store, pulled and tagged', '1.41', 'web', { RepoDigests: [`nginx@${other}`] }, undefined],
  ['containerd, built', '1.56', 'web', manifests(true), undefined],
  ['containerd, pulled', '1.56', 'web', pulledFrom('docker.io/library/web'), Id],
  ['containerd, pulled from a port', '1.56', 'box.test:5000/web', pulledFrom('box.test/web'), Id],
  [
    'containerd, pulled and tagged',
    '1.56',
    'web',
    { ...manifests(true, false), ...pulledFrom('docker.io/library/nginx') },
    undefined,
  ],
  ['containerd on Docker 28, whole', '1.51', 'web', manifests(true, true), undefined],
  ['containerd on Docker 28, in part', '1.51', 'web', manifests(true, false), Id],
  ['containerd on Docker 27, which may lack a platform', '1.47', 'web', {}, Id],
])('the digest to ask a registry for: %s', (_case, apiVersion, name, fields, digest) => {
  const image = { Id, RepoDigests: [`${name}@${Id}`], ...fields };
  expect(publishedAs({ apiVersion }, image, parseReference(`${name}:1`))?.digest).toBe(digest);
});
