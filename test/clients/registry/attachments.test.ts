import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { copyWithAttachments } from '../../../src/clients/oci/attachments.ts';
import { MEDIA_TYPES } from '../../../src/clients/oci/descriptor.ts';
import { LayoutWriter } from '../../../src/clients/oci/layout/writer.ts';
import { openRegistries } from '../../../src/clients/registry/index.ts';
import { scratch } from '../../support/files.ts';
import { memorySource } from './support.ts';

const DIGEST = `sha256:${'a'.repeat(64)}`;
const AS_INDEX = { 'content-type': MEDIA_TYPES.ociIndex };

/** The referrers that a registry lists whose every answer is `[status, headers, manifests]`. */
async function referrersFrom(answerTo) {
  const server = createServer(({ url }, answer) => {
    const [status, headers, manifests] = url === '/v2/' ? [200] : answerTo(url);
    answer.writeHead(status, headers).end(JSON.stringify({ manifests }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const registries = openRegistries({ configFolder: scratch(), env: {} });
  return registries.repository(`127.0.0.1:${server.address().port}/app`).referrers(DIGEST);
}

test('every page of referrers is read', async () => {
  const source = memorySource();
  const [first, second] = [source.image(), source.image()];
  const link = `</v2/app/referrers/${DIGEST}?page=2>; rel="next"`;
  const listed = await referrersFrom((url) =>
    url.endsWith('page=2') ? [200, AS_INDEX, [second]] : [200, { ...AS_INDEX, link }, [first]],
  );
  expect(listed).toEqual([first, second]);
});

test.each([404, 400, 405, 200])('a %i with no index means that there is no referrers API', async (status) => {
  expect(await referrersFrom(() => [status, { 'content-type': 'text/html' }])).toBeUndefined();
});

test("the tag is set after all attachments, those of an image and an attachment's own included", async () => {
  const source = memorySource();
  const [image, sbom, signature] = [source.image(), source.image(), source.image()];
  const attached = { [image.digest]: sbom, [sbom.digest]: signature };
  source.attachedTo = async (subject) =>
    attached[subject] ? [{ subject, manifest: await source.resolve(attached[subject].digest) }] : [];
  const steps = [];
  const target = Object.assign(new LayoutWriter(), {
    putManifest: async (_, tag) => void (tag && steps.push(tag)),
    attach: async ({ manifest }) => void steps.push(manifest.descriptor.digest),
  });
  await copyWithAttachments(source, target, source.index([image]), { tag: '1.0' });
  expect(steps).toEqual([sbom.digest, signature.digest, '1.0']);
});
