import { chmodSync, readFileSync } from 'node:fs';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { readBlob } from '../../src/clients/oci/content-check.ts';
import { copyGraph } from '../../src/clients/oci/copy.ts';
import { scratch } from '../support/files.ts';
import { authsFor, LOGIN, startRegistry } from './support/registry.ts';
import { client, listen, proxyTo, roundTrip, watch } from './support/registry-client.ts';

let [open, basic, token, secure, mutual] = [];
beforeAll(async () => {
  [open, basic, token, secure, mutual] = await Promise.all(
    [{}, { auth: 'basic' }, { auth: 'token' }, { tls: true }, { tls: 'mutual' }].map(startRegistry),
  );
});
afterAll(() => Promise.all([open, basic, token, secure, mutual].map((registry) => registry?.stop())));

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
    const config = { credsStore: 'store', credHelpers: { [token.host]: 'special' } };
    const registries = client({ config, env: { PATH: `${folder}:${process.env.PATH}` } });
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
