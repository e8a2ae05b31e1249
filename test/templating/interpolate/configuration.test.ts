import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readConfiguration } from '../../../src/templating/interpolate/configuration.ts';
import { scratch } from '../../support/files.ts';

const read = (content) => readConfiguration(join(scratch({ 'c.json': content }), 'c.json'));

test('keys match in any case, null is absent, and unknown keys are ignored', () => {
  const context = read(
    '{"ServiceID":"a","NAME":null,"x":1,"parameters":{"__proto__":"p"},"services":[{"serviceId":"b"}]}',
  );
  expect(context).toMatchObject({ serviceId: 'a', name: '', services: [{ serviceId: 'b' }] });
  expect(Object.entries(context.parameters)).toEqual([['__proto__', 'p']]);
});

test.each(['utf8', 'utf16le'])('%s with a byte-order mark', (encoding) => {
  expect(read(Buffer.from('\ufeff{"name":"é"}\r\n', encoding)).name).toBe('é');
});

test.each([
  ['{"parameters":{"port":80}}', 'parameters.port must be a string, got a number. Put it in double quotes.'],
  ['{"services":[{"name":[]}]}', 'services[0].name must be a string, got a list'],
  ['{"services":{}}', 'services must be a list, got an object'],
  ['[]', 'the configuration must be an object, got a list'],
  ['{\n"name":"a",}', 'c.json:2:12: the configuration is not valid JSON'],
  ['', 'the configuration is not valid JSON'],
])('%j is refused', (text, message) => expect(() => read(text)).toThrow(message));

test('an error does not quote the text', () => {
  expect(() => read('{"name": hunter2}')).toThrow(/^(?!.*hunter2).*not valid JSON/);
});

test('a missing file says how to give one', () => {
  expect(() => readConfiguration(join(scratch(), 'none'))).toThrow(/no such file or directory.*-config/);
});
