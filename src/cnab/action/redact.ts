import { own } from '../../base/json/value.ts';
import { hideFromTraces } from '../../base/stack-trace.ts';
import { Redactor, textsIn } from '../../base/text/redactor.ts';
import { definitionOf } from '../bundle/bundle.ts';
import { CREDENTIAL_NAMES } from '../bundle/well-known.ts';
import type { Claim } from '../claims/claim.ts';

/** Masks a claim's `writeOnly` parameters and the credentials of its action. */
export function redactorFor(
  { bundle, parameters }: Pick<Claim, 'bundle' | 'parameters'>,
  credentials: ReadonlyMap<string, Buffer> = new Map(),
): Redactor {
  const values = Object.entries(bundle.parameters ?? {})
    .filter(([, parameter]) => definitionOf(bundle, parameter).writeOnly)
    .flatMap(([name]) => textsIn(own(parameters, name)));
  const secrets = [...values, ...[...credentials].flatMap(([name, content]) => secretsIn(name, content))];
  hideFromTraces(...secrets);
  return new Redactor(secrets);
}

const CONNECTIONS: readonly string[] = Object.values(CREDENTIAL_NAMES).flat();
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]+/g;
const SECRET_FIELD = /(?:token|password|secret|key-data|\bauth)"?[ \t]*:\s*("(?:[^"\\]|\\.)*"|'[^']*'|[^\s,}]+)/gi;

/** A context, a kubeconfig or a list of logins is mostly names and addresses, which messages need. */
export function secretsIn(name: string, content: Buffer): (Buffer | string)[] {
  const text = content.toString();
  const isKubeconfig = ['clusters', 'contexts', 'users'].every((key) => new RegExp(`\\b${key}"?:`).test(text));
  const fields = [...text.matchAll(SECRET_FIELD)].map(([, value = '']) => unquoted(value));
  if (!CONNECTIONS.includes(name) && !isKubeconfig) return [content, ...fields];
  const decoded = fields.map((field) => Buffer.from(field, 'base64').toString());
  const passwords = decoded.flatMap((login) => /^[!-9;-~]+:([ -~]+)$/.exec(login)?.[1] ?? []);
  return [...fields, ...passwords, ...[text, ...decoded].flatMap((part) => part.match(PRIVATE_KEY) ?? [])];
}

function unquoted(value: string): string {
  try {
    return value.startsWith('"') ? JSON.parse(value) : value.replace(/^'|'$/g, '');
  } catch {
    return value.slice(1, -1);
  }
}
