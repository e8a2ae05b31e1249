import { readFileSync } from 'node:fs';
import { errorMessage, StowageError, systemReason } from '../../base/errors.ts';
import { decodeText } from '../../base/text/decode.ts';
import type { ConfiguredService, Parameters, TemplateContext } from './context.ts';

export function readConfiguration(file: string): TemplateContext {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (cause) {
    throw new StowageError(`cannot read the configuration: ${systemReason(cause)}`, {
      place: { file },
      hint: 'Mount a JSON file there, or name one with -config.',
      cause,
    });
  }
  return parseConfiguration(decodeText(bytes, file), file);
}

/** Reads as Go's encoding/json does: keys in any case, null as absent, and unknown keys ignored. */
function parseConfiguration(text: string, file: string): TemplateContext {
  // Values may be secrets, so an error gives only their type.
  const mismatch = (path: string, expected: string, value: unknown, hint?: string) =>
    new StowageError(`${path} must be ${expected}, got ${describe(value)}`, { place: { file }, hint });

  const entries = (value: unknown, path: string): [string, unknown][] => {
    if (typeof value !== 'object' || Array.isArray(value)) throw mismatch(path, 'an object', value);
    return Object.entries(value ?? {});
  };
  const fields = (value: unknown, path: string) =>
    new Map(entries(value, path).flatMap(([key, field]) => (field === null ? [] : [[key.toLowerCase(), field]])));
  const string = (value: unknown, path: string): string => {
    if (typeof value === 'string' || value === undefined || value === null) return value ?? '';
    throw mismatch(path, 'a string', value, typeof value === 'object' ? undefined : 'Put it in double quotes.');
  };
  const parameters = (value: unknown, path: string): Parameters =>
    Object.fromEntries(entries(value, path).map(([key, item]) => [key, string(item, `${path}.${key}`)]));
  const service = (from: ReadonlyMap<string, unknown>, prefix: string): ConfiguredService => ({
    serviceId: string(from.get('serviceid'), `${prefix}serviceId`),
    name: string(from.get('name'), `${prefix}name`),
    parameters: from.has('parameters') ? parameters(from.get('parameters'), `${prefix}parameters`) : undefined,
  });

  const root = fields(parseJson(text, file), 'the configuration');
  const services = root.get('services');
  if (services !== undefined && !Array.isArray(services)) throw mismatch('services', 'a list', services);
  return {
    ...service(root, ''),
    targetPath: string(root.get('targetpath'), 'targetPath'),
    namespace: string(root.get('namespace'), 'namespace'),
    services: services?.map((item, index) => service(fields(item, `services[${index}]`), `services[${index}].`)),
  };
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the text, so only its position is used.
    const offset = /in JSON at position (\d+)/.exec(errorMessage(error))?.[1];
    const lines = offset === undefined ? undefined : text.slice(0, Number(offset)).split('\n');
    throw new StowageError('the configuration is not valid JSON', {
      place: { file, line: lines?.length, column: lines && (lines.at(-1) ?? '').length + 1 },
      hint: 'It should look like {"name": "web", "parameters": {"port": "80"}}.',
    });
  }
}

function describe(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
