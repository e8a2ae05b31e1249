import { randomUUID, sign, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/**
 * Issues the JWTs that a registry verifies. The login and the `identityToken` may do anything, and anyone may pull
 * what is under `public/`. `requests` lists who asked for what.
 */
export async function startTokenServer({ certificate, key, login }) {
  const [issuer, service, identityToken] = ['test-issuer', 'test-registry', randomUUID()];
  const basic = `Basic ${Buffer.from(`${login.username}:${login.password}`).toString('base64')}`;
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const x5c = [new X509Certificate(readFileSync(certificate)).raw.toString('base64')];
  const requests = [];

  function issue(scopes, known = true) {
    const access = scopes.map((scope) => {
      const [type, name, actions] = scope.split(':');
      return { type, name, actions: known ? actions.split(',') : name.startsWith('public/') ? ['pull'] : [] };
    });
    const now = Math.floor(Date.now() / 1000);
    const claims = {
      iss: issuer,
      aud: service,
      sub: known ? login.username : '',
      nbf: now - 600,
      exp: now + 600,
      access,
    };
    const body = `${encode({ typ: 'JWT', alg: 'ES256', x5c })}.${encode(claims)}`;
    const signature = sign('sha256', Buffer.from(body), { key: readFileSync(key), dsaEncoding: 'ieee-p1363' });
    return `${body}.${signature.toString('base64url')}`;
  }

  const server = createServer(async (incoming, answer) => {
    const { method, headers, url } = incoming;
    const form = new URLSearchParams(method === 'POST' ? await text(incoming) : url.split('?')[1]);
    const scopes = form.getAll('scope').flatMap((scope) => scope.split(' ').filter(Boolean));
    const refreshes = form.get('grant_type') === 'refresh_token' && form.get('refresh_token') === identityToken;
    const known = method === 'POST' ? refreshes : headers.authorization === basic;
    requests.push({ method, scopes, known });
    if (form.get('service') !== service) return answer.writeHead(400).end();
    if (!known && (method === 'POST' || headers.authorization)) return answer.writeHead(401).end();
    const body = { [method === 'POST' ? 'access_token' : 'token']: issue(scopes, known), expires_in: 300 };
    answer.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const settings = { realm: `http://127.0.0.1:${server.address().port}/token`, service, issuer };
  return { settings, identityToken, requests, issue, stop: () => server.close().closeAllConnections() };
}
