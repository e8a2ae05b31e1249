import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { Header } from 'tar';
import { describe, expect, test } from 'vitest';
import { packTar } from '../../../src/base/archive/tar.ts';
import { StowageError } from '../../../src/base/errors.ts';
import { describeBytes, MEDIA_TYPES } from '../../../src/clients/oci/descriptor.ts';
import { named } from '../../../src/clients/oci/layout/names.ts';
import { openLayout, verifyGraph } from '../../../src/clients/oci/layout/reader.ts';
import { LayoutWriter } from '../../../src/clients/oci/layout/writer.ts';
import { encodeManifest } from '../../../src/clients/oci/manifest.ts';
import { scratch } from '../../support/files.ts';

const contents = [Buffer.from('{"os":"linux"}'), Buffer.from('layer '.repeat(300))];
const [config, layer] = contents.map((bytes) => describeBytes(MEDIA_TYPES.ociLayer, bytes));
const manifest = encodeManifest(MEDIA_TYPES.ociManifest, { schemaVersion: 2, config, layers: [layer] });

async function archiveOf(order) {
  const writer = new LayoutWriter();
  for (const at of order) await writer.putBlob([config, layer][at], async () => Readable.from([contents[at]]));
  await writer.putManifest(manifest);
  return buffer(writer.archive([named(manifest.descriptor, 'one:1')]));
}
const good = await archiveOf([0, 1]);

async function check(bytes) {
  const layout = await openLayout(join(scratch({ 'a.tar': bytes }), 'a.tar'));
  await verifyGraph(layout.source, layout.roots[0]).finally(layout.close);
  return layout.roots;
}

function withEntry(fields) {
  const block = Buffer.alloc(512);
  new Header({ mode: 0o644, size: 0, type: 'File', mtime: new Date(1000), ...fields }).encode(block);
  return Buffer.concat([block, good]);
}

describe('an archive in the OCI layout', () => {
  test('does not depend on the order in which blobs came', async () => {
    expect((await archiveOf([1, 0])).equals(good)).toBe(true);
  });

  test.each(['gnu', 'pax', 'ustar'])('is read after tar has packed it again as %s, and gzipped', async (format) => {
    const cwd = scratch({ 'a.tar': good });
    execFileSync('sh', ['-c', `mkdir x && tar -xf a.tar -C x && tar --format=${format} -czf b.tgz -C x .`], { cwd });
    expect(await check(readFileSync(join(cwd, 'b.tgz')))).toEqual([named(manifest.descriptor, 'one:1')]);
  });

  test.each([
    ['nothing', Buffer.alloc(0), 'this is not a tar archive'],
    ['text', Buffer.from('hello\n'.repeat(200)), 'this is not a tar archive'],
    ['another tar', packTar([{ path: 'a', mode: 0o644, content: good }]), 'not in the OCI image layout'],
    ['..', withEntry({ path: 'blobs/../../x' }), 'points outside the archive'],
    ['an absolute name', withEntry({ path: '/x' }), 'points outside the archive'],
    ['a symbolic link', withEntry({ path: 'x', type: 'SymbolicLink', linkpath: '/' }), 'neither a file nor a folder'],
    ['a hard link', withEntry({ path: 'x', type: 'Link', linkpath: 'index.json' }), 'neither a file nor a folder'],
    ['a duplicate', withEntry({ path: './index.json' }), 'appears twice'],
    ['a size beyond its end', withEntry({ path: 'x', size: 2 ** 40 }), 'cut short'],
    ['a changed layer', Buffer.from(good.toString('latin1').replace('layer l', 'Layer l'), 'latin1'), 'is damaged'],
    ['half a gzip stream', gzipSync(good).subarray(0, 300), 'cut short'],
    ['endless zeros', Buffer.concat(Array(80).fill(gzipSync(Buffer.alloc(2 ** 20)))), 'more than 20 times its size'],
  ])('refuses %s', async (_kind, bytes, message) => {
    const error = await check(bytes).catch((error) => error);
    expect(error).toBeInstanceOf(StowageError);
    expect(error.message).toContain(message);
  });

  test('is cut short wherever it ends early', async () => {
    for (let size = 512; size < good.length - 512; size += 256) {
      await expect(check(good.subarray(0, size))).rejects.toThrow('cut short');
    }
  });
});
