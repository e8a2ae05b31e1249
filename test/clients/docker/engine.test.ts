import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../../src/clients/docker/engine.ts';

test.each([
  ['1.41', undefined, '1.41'],
  ['1.56', undefined, '1.56'],
  ['1.70', '1.44', '1.56'],
  ['1.70', '1.60', '1.60'],
  ['1.70', undefined, '1.56'],
])(
  'an engine with API %s and the minimum %s, or too busy to say, is spoken to in %s',
  async (offered, MinAPIVersion, agreed) => {
    const server = createServer(({ url }, answer) => {
      const status = url === '/_ping' || MinAPIVersion ? 200 : 503;
      answer.writeHead(status, { 'api-version': offered }).end(JSON.stringify({ MinAPIVersion }));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    expect((await connect({ host: `tcp://127.0.0.1:${server.address().port}` })).apiVersion).toBe(agreed);
  },
);
