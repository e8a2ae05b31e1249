import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { digestOf } from '../../src/digest.ts';
import { ContentMissing, readBlob } from '../../src/oci/content-check.ts';
import { copyGraph } from '../../src/oci/copy.ts';
import { MANIFEST_LIMIT } from '../../src/oci/manifest.ts';
import { openRegistries } from '../../src/registry/client/index.ts';
import { memorySource } from '../registry/client/support.ts';
import { scratch } from '../support/files.ts';
import { authsFor, LOGIN, startRegistry, watchRegistry } from './support/registry.ts';

let [open, basic, token, secure, mutual] = [];
beforeAll(async () => {
  const kinds = [{}, { auth: 'basic' }, { auth: 'token' }, { tls: true }, { tls: 'mutual' }];
  [open, basic, token, secure, mutual] = await Promise.all(kinds.map(startRegistry));
});
afterAll(() => Promise.all([open, basic, token, secure, mutual].map((registry) => registry?.stop())));

const memory = memorySource();
const patience = { stallMs: 20_000, pausesMs: [1, 1, 1] };

const client = ({ config = {}, files, ...options } = {}) =>
  openRegistries({
    configFolder: scratch({ 'config.json': JSON.stringify(config), ...files }),
    env: {},
    patience,
    ...options,
  });

/** Pushes a new image as tag 1, and reads it back. */
async function roundTrip(repository, size = 1000) {
  const layer = memory.layer(size);
  const image = memory.image([layer]);
  await copyGraph(memory, repository, image, { tag: '1' });
  expect((await repository.resolve('1')).descriptor.digest).toBe(image.digest);
  expect(digestOf(await readBlob(repository, layer))).toBe(layer.digest);
  return { image, layer };
}

async function watch(registry, intercept) {
  const watched = await watchRegistry(registry.host, intercept);
  onTestFinished(watched.stop);
  return watched;
}

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

/** A proxy that leads to this one server whatever it is asked for, which gives the server a name that is not loopback. */
async function proxyTo(host) {
  const asked = [];
  const server = createServer((incoming, answer) => {
    const relay = (upstream) => upstream.pipe(answer.writeHead(upstream.statusCode, upstream.headers));
    const { pathname, search } = new URL(incoming.url);
    incoming.pipe(
      request(`http://${host}${pathname}${search}`, { method: incoming.method, headers: incoming.headers }, relay),
    );
  }).on('connect', ({ url }, socket) => {
    asked.push(url);
    const upstream = connect(host.split(':')[1], '127.0.0.1').on('error', () => socket.destroy());
    socket.on('error', () => upstream.destroy()).write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(upstream).pipe(socket);
  });
  const proxy = await listen(server);
  return { asked, env: { HTTPS_PROXY: proxy, HTTP_PROXY: proxy } };
}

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
    const script = join(import.meta.dirname, '../registry/client/copy-large.ts');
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

describe('logins', () => {
  test.each(['basic', 'token'])('a missing or wrong login for %s says what to do', async (kind) => {
    const { host } = { basic, token }[kind];
    const pull = (auths) => client({ config: { auths } }).repository(`${host}/closed`).resolve('1');
    await expect(pull({})).rejects.toThrow(new RegExp(`^cannot pull .* without a login.*"docker login ${host}"\\.$`));
    await expect(pull(authsFor(host, { ...LOGIN, password: 'other' }))).rejects.toThrow('denied to the stored login');
  });

  test('credential helpers give passwords and identity tokens', async () => {
    const helper = (Username, Secret) => `#!/bin/sh\ncat >/dev/null\necho '${JSON.stringify({ Username, Secret })}'\n`;
    const files = {
      'docker-credential-store': helper(LOGIN.username, LOGIN.password),
      'docker-credential-special': helper('<token>', token.tokens.identityToken),
    };
    const folder = scratch(files);
    for (const name of Object.keys(files)) chmodSync(join(folder, name), 0o755);
    vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
    onTestFinished(() => void vi.unstubAllEnvs());
    const registries = client({ config: { credsStore: 'store', credHelpers: { [token.host]: 'special' } } });
    for (const { host } of [basic, token]) await roundTrip(registries.repository(`${host}/helped`));
    expect(token.tokens.requests.at(-1)).toMatchObject({ method: 'POST', known: true });
  });

  test('tokens are shared until they expire, allow mounts, and may be anonymous or given', async () => {
    const { requests, issue } = token.tokens;
    requests.length = 0;
    const registries = client({ config: { auths: token.auths } });
    const [source, target] = [`${token.host}/private`, `${token.host}/public/app`].map(registries.repository);
    const { image } = await roundTrip(source);
    expect(requests.map(({ scopes }) => scopes)).toEqual([
      ['repository:private:pull,push'],
      ['repository:private:pull'],
    ]);

    const states = [];
    await copyGraph(source, target, image, { tag: '1', progress: ({ state }) => states.push(state) });
    expect(states).toEqual(['mounted', 'mounted']);

    requests.length = 0;
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 300_000);
    await Promise.all([source.resolve('1'), source.resolve('1')]).finally(() => clock.mockRestore());
    expect(requests).toHaveLength(1);

    expect((await client().repository(target.name).resolve('1')).descriptor.digest).toBe(image.digest);
    const auths = { [token.host]: { registrytoken: issue(['repository:given:pull,push']) } };
    const given = client({ config: { auths } }).repository(`${token.host}/given`);
    // This token does not open the source, so nothing can be mounted.
    await copyGraph(source, given, image);
    expect(await given.has(image)).toBe(true);
  });

  test('a token that is refused in the middle of a push is renewed', async () => {
    let refusals = 0;
    const watched = await watch(token, ({ url, headers }) => {
      if (url.includes('digest=') && refusals++ === 0) headers.authorization = 'Bearer revoked';
    });
    token.tokens.requests.length = 0;
    await roundTrip(
      client({ config: { auths: authsFor(watched.host) } }).repository(`${watched.host}/renewed`),
      3_000_000,
    );
    expect(token.tokens.requests.filter(({ scopes }) => scopes[0].endsWith('push'))).toHaveLength(2);
  });

  test('credentials follow neither a redirect nor an upload to another host, whose challenge is ignored', async () => {
    let challenges = false;
    const storage = await watch(
      open,
      (_, answer) =>
        challenges &&
        answer.writeHead(401, { 'www-authenticate': `Bearer realm="http://${storage.host}/token"` }).end(),
    );
    const front = await watch(open, (incoming, answer) => {
      const { method, url, headers } = incoming;
      if (!headers.authorization) return answer.writeHead(401, { 'www-authenticate': 'Basic realm="x"' }).end();
      if (method === 'GET' && url.includes('/blobs/'))
        return answer.writeHead(307, { location: `http://${storage.host}${url}` }).end();
      // The registry builds an upload's Location from this.
      headers.host = storage.host;
      return false;
    });
    const repository = client({ config: { auths: authsFor(front.host) } }).repository(`${front.host}/redirected`);
    const { layer } = await roundTrip(repository);
    challenges = true;
    await expect(readBlob(repository, layer)).rejects.toThrow('access is denied');
    expect(new Set(storage.requests.map(({ method }) => method))).toEqual(new Set(['PUT', 'GET']));
    expect(storage.requests.filter(({ headers, url }) => headers.authorization || url.startsWith('/token'))).toEqual(
      [],
    );
  });

  test('an HTTPS registry cannot have the login sent over plain HTTP', async () => {
    const realm = await watch(open);
    const identity = { cert: readFileSync(secure.certificate), key: readFileSync(secure.key) };
    const challenge = { 'www-authenticate': `Bearer realm="http://${realm.host}/token"` };
    const host = await listen(createTlsServer(identity, (_, answer) => answer.writeHead(401, challenge).end()));
    await expect(
      client({ config: { auths: authsFor(host) } })
        .repository(`${host}/app`)
        .resolve('1'),
    ).rejects.toThrow('without HTTPS');
    expect(realm.requests).toEqual([]);
  });

  test("Docker Hub's host, library and login have their own names", async () => {
    const watched = await watch(basic);
    const { asked, env } = await proxyTo(watched.host);
    const config = { auths: authsFor('https://index.docker.io/v1/') };
    await roundTrip(client({ config, env, insecure: ['registry-1.docker.io'] }).repository('nginx'));
    expect(asked).toEqual(['registry-1.docker.io:443']);
    expect(watched.requests.at(-1).url).toMatch(/^\/v2\/library\/nginx\//);
  });
});

describe('TLS', () => {
  const name = 'registry.test/app';

  test('a certificate must be trusted, or the registry named insecure', async () => {
    const { env } = await proxyTo(secure.host);
    await expect(client({ env }).repository(name).resolve('1')).rejects.toThrow(
      /cannot verify.*certs.d\/registry.test\/ca.crt/,
    );
    for (const options of [
      { env, files: { 'certs.d/registry.test/ca.crt': readFileSync(secure.certificate) } },
      { env: { ...env, SSL_CERT_FILE: secure.certificate } },
      { env: { ...env, NODE_EXTRA_CA_CERTS: secure.certificate } },
      { env, insecure: ['registry.test'] },
    ]) {
      await roundTrip(client(options).repository(name));
    }
    const files = { 'certs.d/other.test/ca.crt': readFileSync(secure.certificate) };
    await expect(client({ env, files }).repository('other.test/app').resolve('1')).rejects.toThrow('cannot verify');
  });

  test('plain HTTP needs the registry named insecure', async () => {
    const { env } = await proxyTo(open.host);
    const message =
      'registry.test does not speak HTTPS. If you trust the network, add --insecure-registries registry.test.';
    await expect(client({ env }).repository(name).resolve('1')).rejects.toThrow(message);
    await roundTrip(client({ env, insecure: ['registry.test'] }).repository(name));
  });

  test('a client certificate comes from certs.d', async () => {
    await expect(client().repository(`${mutual.host}/app`).resolve('1')).rejects.toThrow('wants a client certificate');
    const files = {
      [`certs.d/${mutual.host}/client.cert`]: readFileSync(mutual.certificate),
      [`certs.d/${mutual.host}/client.key`]: readFileSync(mutual.key),
    };
    await roundTrip(client({ files }).repository(`${mutual.host}/app`));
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
    const repository = client({ patience: { ...patience, pausesMs: [1, 1, 1, 1] } }).repository(
      `${watched.host}/flaky`,
    );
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
    const repository = client({ patience: { ...patience, stallMs: 1000 } }).repository(`${watched.host}/resumed`);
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
    await expect(pull({ patience: { stallMs: 300, pausesMs: [] } })).rejects.toThrow('timed out');

    const controller = new AbortController();
    const debug = (line) => /trying again in 9000\d ms/.test(line) && controller.abort(new Error('it waits as asked'));
    fault = (answer) => answer.writeHead(429, { 'retry-after': '90' }).end();
    await expect(pull({ debug, signal: controller.signal })).rejects.toThrow('it waits as asked');
    expect(lines.join()).not.toContain(options.config.auths[watched.host].auth);
    watched.stop();
    await expect(pull()).rejects.toThrow('the connection was refused');
  });
});
