import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { eventually } from '../../e2e/support/network.ts';

export const LOOPBACK = '127.0.0.1';

/** Starts a server, and waits until `ready` passes. `stop` gives its exit code. */
export async function serve([command, ...args], { log, ready, signal = 'SIGTERM', ...options }) {
  // NGINX opens /dev/stdout, which a pipe from Node does not allow.
  const output = openSync(log, 'a');
  const child = spawn(command, args, { stdio: ['ignore', output, output], ...options });
  closeSync(output);
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill(signal);
    return (await exited)[0];
  };
  const logs = () => readFileSync(log, 'utf8');
  try {
    // The longest `start_period` of the templates, which is Spring's.
    await eventually(ready, 120_000);
  } catch (cause) {
    await stop();
    throw new Error(`${command} did not start:\n${logs()}`, { cause });
  }
  return { stop, logs };
}

/** Makes a running server appear on another port, as if it had only now started there. */
export function appear(port, target) {
  const server = createServer((client) => {
    const upstream = connect(target, LOOPBACK).on('error', () => client.destroy());
    client.on('error', () => upstream.destroy());
    client.pipe(upstream).pipe(client);
  }).listen(port, LOOPBACK);
  onTestFinished(() => void server.close());
}
