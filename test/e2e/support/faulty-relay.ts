import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { request as secureRequest } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/**
 * Plain HTTP on a loopback port, in front of a real server that `upstream` gives as request options. For each call
 * `faultOf(method, url)` may give a status to answer with, or `lost` to pass the call on and drop its answer.
 */
export async function faultyRelay(upstream, faultOf) {
  const server = createServer(async (call, answer) => {
    const body = await buffer(call);
    const fault = await faultOf(call.method, call.url);
    if (typeof fault === 'number') return answer.writeHead(fault).end('{"message":"try later"}');
    const { host: _, ...headers } = call.headers;
    const options = { ...upstream, method: call.method, path: call.url, headers };
    (upstream.ca ? secureRequest : request)(options, (real) => {
      if (fault === 'lost') return real.resume().once('end', () => call.socket.destroy());
      real.pipe(answer.writeHead(real.statusCode, real.headers));
    })
      .on('error', () => call.socket.destroy())
      .end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}
