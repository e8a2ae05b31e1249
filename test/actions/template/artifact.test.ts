import { once } from 'node:events';
import { createServer } from 'node:http';
import { create } from 'tar';
import { expect, onTestFinished, test } from 'vitest';
import { openTemplates } from '../../../src/actions/template/templates.ts';
import { digestOf } from '../../../src/base/digest.ts';
import { scratch } from '../../support/files.ts';
import { snapshot } from '../scaffolding/support.ts';

const MANIFEST = 'application/vnd.oci.image.manifest.v1+json';

/** Serves what `oras push REFERENCE FOLDER` makes of a folder, or with none an empty artifact. */
async function pushed(files, folder) {
  const blobs = new Map();
  const blob = (bytes, mediaType, annotations) => {
    blobs.set(digestOf(bytes), bytes);
    return { mediaType, digest: digestOf(bytes), size: bytes.length, annotations };
  };
  const config = blob(Buffer.from('{}'), 'application/vnd.oci.empty.v1+json');
  const layer =
    folder &&
    blob(
      await create({ cwd: scratch(files), gzip: true }, [folder]).concat(),
      'application/vnd.oci.image.layer.v1.tar+gzip',
      {
        'org.opencontainers.image.title': folder,
        'io.deis.oras.content.unpack': 'true',
      },
    );
  const manifest = Buffer.from(
    JSON.stringify({ schemaVersion: 2, mediaType: MANIFEST, config, layers: [layer ?? config] }),
  );
  const server = createServer(({ url }, response) => {
    const body = blobs.get(url.split('/').at(-1)) ?? manifest;
    response.writeHead(200, {
      'content-type': MANIFEST,
      'content-length': body.length,
      'docker-content-digest': digestOf(body),
    });
    response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `oci://127.0.0.1:${server.address().port}/page:1`;
}

async function scaffold(address) {
  const cwd = scratch();
  await openTemplates({ cwd, config: scratch() }).scaffold([`web=${address}`]);
  return snapshot(cwd).web;
}

test.each([
  ['.', 'assets/main'],
  ['assets', 'assets/main'],
  ['page', 'page/assets/main'],
  ['templates/page', 'templates/page/assets/main'],
])('an artifact of the folder %s is the template in it', async (folder, file) => {
  expect(await scaffold(await pushed({ [file]: 'one' }, folder))).toEqual({ main: 'one' });
});

test('an artifact with no files is said to have no library', async () => {
  await expect(scaffold(await pushed())).rejects.toThrow('has no library.yaml');
});
