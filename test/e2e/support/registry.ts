import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { startTokenServer } from './registry-tokens.ts';

export const LOGIN = { username: 'ada', password: 'open:sésame 7' };

/**
 * Debian's docker-registry on a free loopback port. `auth` is `basic` or `token`, both for LOGIN. With `tls` its
 * self-signed certificate is the file `certificate`; `tls: 'mutual'` wants that and `key` from clients too.
 * `classes` are the only kinds of manifest that it takes. `auths` is for Docker's config.json. The caller stops it.
 */
export async function startRegistry({ auth = 'none', tls = false, classes } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'stowage-registry-'));
  const [certificate, key, passwords, storage] = ['cert.pem', 'key.pem', 'htpasswd', 'data'].map((name) =>
    join(folder, name),
  );
  if (tls || auth === 'token') {
    const subject = '-subj /CN=registry -addext subjectAltName=IP:127.0.0.1,DNS:localhost,DNS:registry.test';
    const options = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ${subject}`.split(' ');
    execFileSync('openssl', [...options, '-keyout', key, '-out', certificate], { stdio: 'pipe' });
  }
  if (auth === 'basic')
    execFileSync('htpasswd', ['-cbBC4', passwords, LOGIN.username, LOGIN.password], { stdio: 'pipe' });
  const tokens = auth === 'token' ? await startTokenServer({ certificate, key, login: LOGIN }) : undefined;
  const config = {
    version: '0.1',
    log: { level: 'info', accesslog: { disabled: true } },
    storage: { filesystem: { rootdirectory: storage }, delete: { enabled: true } },
    validation: { disabled: true },
    ...(classes && { policy: { repository: { classes } } }),
    http: {
      addr: '127.0.0.1:0',
      secret: 'test',
      ...(tls && { tls: { certificate, key, ...(tls === 'mutual' && { clientcas: [certificate] }) } }),
    },
    ...(auth === 'basic' && { auth: { htpasswd: { realm: 'test', path: passwords } } }),
    ...(tokens && { auth: { token: { ...tokens.settings, rootcertbundle: certificate } } }),
  };
  writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));

  const server = spawn('docker-registry', ['serve', join(folder, 'config.yml')], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const closed = new Promise((resolve) => server.once('close', resolve));
  const host = await new Promise((resolve, reject) => {
    let last = '';
    createInterface(server.stderr).on('line', (line) => {
      last = line;
      const address = /listening on (127\.0\.0\.1:\d+)/.exec(line)?.[1];
      if (address) resolve(address);
    });
    server.once('error', reject).once('close', () => reject(new Error(`docker-registry ended: ${last}`)));
  });
  const stop = async () => {
    server.kill('SIGKILL');
    tokens?.stop();
    await closed;
    rmSync(folder, { recursive: true, force: true });
  };
  return { host, certificate, key, storage, tokens, auths: authsFor(host), stop };
}

export const authsFor = (host, { username, password } = LOGIN) => ({
  [host]: { auth: Buffer.from(`${username}:${password}`).toString('base64') },
});

/**
 * A second address for a plain-HTTP registry, which counts what passes. `intercept(incoming, answer)` injects faults:
 * a request for which it returns something truthy is not passed on.
 */
export async function watchRegistry(host, intercept = () => false) {
  const traffic = { requests: [], uploaded: 0, downloaded: 0 };
  const server = createServer((incoming, answer) => {
    const { method, headers, url } = incoming;
    traffic.requests.push({ method, url, headers });
    if (intercept(incoming, answer)) return;
    const call = request(`http://${host}${url}`, { method, headers, agent: false }, (upstream) => {
      upstream.on('data', (chunk) => (traffic.downloaded += chunk.length)).on('error', () => answer.destroy());
      upstream.pipe(answer.writeHead(upstream.statusCode, upstream.headers));
    });
    call.on('error', () => answer.destroy());
    answer.once('close', () => call.destroy());
    incoming.on('data', (chunk) => (traffic.uploaded += chunk.length)).pipe(call);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return Object.assign(traffic, {
    host: `127.0.0.1:${server.address().port}`,
    reset: () => void Object.assign(traffic, { requests: [], uploaded: 0, downloaded: 0 }),
    stop: () => server.close().closeAllConnections(),
  });
}
