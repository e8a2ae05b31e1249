import { once } from 'node:events';
import { createServer } from 'node:net';
import { vi } from 'vitest';

/** Retries until the check neither throws nor gives `false`, and gives its value. In the end, its last error is thrown. */
export function eventually(check, timeout = 60_000, interval = 200) {
  const attempt = async () => {
    const value = await check();
    if (value === false) throw new Error(`still false after ${timeout} ms: ${check}`);
    return value;
  };
  return vi.waitFor(attempt, { timeout, interval });
}

const givenPorts = new Set();

/** Never the same twice, since an earlier one may not be bound yet. */
export async function freePort() {
  const server = createServer().listen(0);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  if (givenPorts.has(port)) return freePort();
  givenPorts.add(port);
  return port;
}

/** The body of a successful answer. Each call connects anew, since a service may have been replaced. */
export async function fetchText(url, limitMs = 2000) {
  const response = await fetch(url, { headers: { connection: 'close' }, signal: AbortSignal.timeout(limitMs) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response.text();
}
