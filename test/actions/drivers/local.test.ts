import { expect, it } from 'vitest';
import { LocalDriver } from '../../../src/actions/drivers/local.ts';
import { startRunTool } from '../../../src/actions/drivers/run-tool.ts';

const INPUTS = new URL('../../../invocation/inputs.ts', import.meta.url);

/** Takes its handover as the run tool does, and prints the variables from before and after. */
const WITNESS = `const seen = () => [process.env.SSL_CERT_FILE, process.env.NODE_EXTRA_CA_CERTS, process.env.OTHER];
const before = seen();
await (await import('${INPUTS}')).takeHandover({ onlyWatches: false });
console.log(JSON.stringify([before, seen()]));`;

it("gives the run tool the user's authorities, once Node has started", async () => {
  const env = { SSL_CERT_FILE: '/bundle.pem', NODE_EXTRA_CA_CERTS: '/extra.pem', OTHER: 'private' };
  const start = () => startRunTool([process.execPath, '--input-type=module', '--eval', WITNESS, '--'], env);
  const driver = new LocalDriver(start, { layer: Buffer.alloc(0), renderers: [] }, env);
  let printed = '';
  const keep = (chunk) => (printed += chunk);
  const operation = { action: 'status', environment: new Map(), files: new Map(), outputs: new Map() };
  await driver.run(operation, { stdout: keep, stderr: keep });
  expect(printed).toBe('[[null,null,null],["/bundle.pem","/extra.pem",null]]\n');
});
