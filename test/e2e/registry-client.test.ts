import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { digestOf } from '../../src/base/digest.ts';
import { ContentMissing, readBlob } from '../../src/clients/oci/content-check.ts';
import { copyGraph } from '../../src/clients/oci/copy.ts';
import { MANIFEST_LIMIT } from '../../src/clients/oci/manifest.ts';
import { scratch } from '../support/files.ts';
import { authsFor, LOGIN, startRegistry } from './support/registry.ts';
import { client, listen, memory, roundTrip, timing, watch } from './support/registry-client.ts';

let [open, basic, secure] = [];
beforeAll(async () => {
  [open, basic, secure] = await Promise.all([{}, { auth: 'basic' }, { tls: true }].map(startRegistry));
});
afterAll(() => Promise.all([open, basic, secure].map((registry) => registry?.stop())));

describe('copying', () => {
  test('an index stays whole, each blob travels once, and skopeo reads the result', async () => {
    const [shared, empty] = [memory.layer(), memory.layer(0)];
    const vendor = await listen(createServer((_, answer) => answer.end(memory.blobs.get(foreign.digest))));
    const foreign = {
      ...memory.layer(),
      mediaType: 'application/vnd.oci.image.layer.nondistributable.v1.tar+gzip',
      urls: [`http://${vendor}/layer`],
    };
    const index = memory.index([memory.image([shared, empty]), memory.image([shared, foreign], 'arm64')]);
    const watched = await watch(open);
    const registries = client({ config: { auths: basic.auths } });
    const [first, second] = [`${watched.host}/whole`, `${basic.host}/whole`].map(registries.repository);
    await copyGraph(memory, first, index, { tag: '1' });
    expect(watched.requests.filter(({ url }) => url.includes('digest='))).toHaveLength(4);
    expect(await first.has(foreign)).toBe(false);

    watched.reset();
    await copyGraph(memory, first, index, { tag: '2' });
    expect(watched.uploaded).toBe(index.size);

    await copyGraph(first, second, index, { tag: '1' });
    const folder = scratch();
    const access = ['--src-tls-verify=false', `--src-creds=${LOGIN.username}:${LOGIN.password}`];
    await execa('skopeo', [
      '--insecure-policy',
      'copy',
      '--all',
      ...access,
      `docker://${second.name}:1`,
      `dir:${folder}`,
    ]);
    expect(digestOf(readFileSync(join(folder, 'manifest.json')))).toBe(index.digest);
    await expect(second.resolve('3')).rejects.toThrow(ContentMissing);
    await expect(second.resolve('../x')).rejects.toThrow('neither a valid tag');
  });

  test('memory does not grow with the layer', async () => {
    const script = join(import.meta.dirname, '../clients/registry/copy-large.ts');
    const { stdout } = await execa(process.execPath, [
      script,
      `${open.host}/large`,
      `${secure.host}/large`,
      scratch(),
      '160',
    ]);
    const { before, peak, arrived } = JSON.parse(stdout);
    expect(arrived).toBe(true);
    expect(peak - before).toBeLessThan(110);
  });

  test('damaged content is refused, and the old tag stays', async () => {
    const registries = client({ config: { auths: basic.auths } });
    const [source, target] = [`${open.host}/damaged`, `${basic.host}/damaged`].map(registries.repository);
    const [{ image, layer }, old] = [await roundTrip(source), await roundTrip(target)];
    const fileOf = ({ digest }) =>
      join(open.storage, 'docker/registry/v2/blobs/sha256', digest.slice(7, 9), digest.slice(7), 'data');
    writeFileSync(fileOf(layer), Buffer.alloc(layer.size));
    await expect(copyGraph(source, target, image, { tag: '1' })).rejects.toThrow(
      `${layer.digest} from ${source.name} is damaged`,
    );
    expect((await target.resolve('1')).descriptor.digest).toBe(old.image.digest);
    writeFileSync(fileOf(image), ' ', { flag: 'a' });
    for (const name of ['1', image.digest]) await expect(source.resolve(name)).rejects.toThrow('is damaged');
  });

  test('an abort ends a transfer that hangs, and the old tag stays', async () => {
    const controller = new AbortController();
    const direct = client().repository(`${open.host}/aborted`);
    const old = await roundTrip(direct);
    const watched = await watch(open, ({ method }) => method === 'PUT' && !controller.abort());
    const target = client({ signal: controller.signal }).repository(`${watched.host}/aborted`);
    await expect(copyGraph(memory, target, memory.image(), { tag: '1' })).rejects.toMatchObject({ name: 'AbortError' });
    expect((await direct.resolve('1')).descriptor.digest).toBe(old.image.digest);
  });
});

describe('faults', () => {
  test.each([
    ['503', (answer) => answer.writeHead(503).end()],
    ['429', (answer) => answer.writeHead(429, { 'retry-after': '0' }).end()],
    ['a broken connection', (answer) => answer.destroy()],
  ])('each kind of request is tried again after %s', async (_, fault) => {
    const seen = new Set();
    const watched = await watch(open, ({ method, url }, answer) => {
      const kind = `${method} ${url.split('/')[3]}`;
      return !seen.has(kind) && seen.add(kind) && fault(answer);
    });
    const repository = client({ timing: { ...timing, pausesMs: [1, 1, 1, 1] } }).repository(`${watched.host}/flaky`);
    await roundTrip(repository, 3_000_000);
    expect([...seen]).toEqual(expect.arrayContaining(['POST blobs', 'PUT blobs', 'PUT manifests', 'GET blobs']));
  });

  test.each(['breaks', 'stalls', 'breaks without ranges'])('a download that %s goes on', async (fault) => {
    const { layer } = await roundTrip(client().repository(`${open.host}/resumed`), 200_000);
    const ranges = [];
    const watched = await watch(open, ({ url, headers }, answer) => {
      if (!url.includes('/blobs/')) return false;
      ranges.push(headers.range);
      if (fault.endsWith('ranges')) delete headers.range;
      if (ranges.length > 1) return false;
      const part = memory.blobs.get(layer.digest).subarray(0, 5000);
      answer
        .writeHead(200, { 'content-length': layer.size })
        .write(part, () => fault === 'stalls' || answer.socket.end());
      return true;
    });
    const repository = client({ timing: { ...timing, stallMs: 1000 } }).repository(`${watched.host}/resumed`);
    expect(digestOf(await readBlob(repository, layer))).toBe(layer.digest);
    expect(ranges.at(-1)).toBe('bytes=5000-');
  });

  test('lasting faults end in one line without secrets', async () => {
    let fault = () => false;
    const watched = await watch(basic, ({ url, headers }, answer) => url !== '/v2/' && fault(answer, headers));
    const lines = [];
    const options = { config: { auths: authsFor(watched.host) }, debug: (line) => lines.push(line) };
    const pull = (more) =>
      client({ ...options, ...more })
        .repository(`${watched.host}/app`)
        .resolve('1');

    fault = (answer, { authorization }) =>
      answer.writeHead(500).end(JSON.stringify({ errors: [{ message: `no\n${authorization}` }] }));
    await expect(pull()).rejects.toThrow('answered 500 ("no\\nBasic ***") (tried 4 times). Try again later.');
    fault = (answer) => answer.writeHead(429, { 'retry-after': '3600' }).end();
    await expect(pull()).rejects.toThrow('asks to wait 60 minutes');
    fault = (answer) => answer.end(Buffer.alloc(MANIFEST_LIMIT + 1));
    await expect(pull()).rejects.toThrow('larger than the limit of 4 MiB');
    fault = () => true;
    await expect(pull({ timing: { stallMs: 300, pausesMs: [] } })).rejects.toThrow('timed out');

    const controller = new AbortController();
    const debug = (line) => /trying again in 9000\d ms/.test(line) && controller.abort(new Error('it waits as asked'));
    fault = (answer) => answer.writeHead(429, { 'retry-after': '90' }).end();
    await expect(pull({ debug, signal: controller.signal })).rejects.toThrow('it waits as asked');
    expect(lines.join()).not.toContain(options.config.auths[watched.host].auth);
    watched.stop();
    await expect(pull()).rejects.toThrow('the connection was refused');
  });
});
