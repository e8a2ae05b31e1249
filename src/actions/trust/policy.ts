import { dirname, join, resolve } from 'node:path';
import * as v from 'valibot';
import { StowageError } from '../../base/errors.ts';
import { readIfPresent } from '../../base/files/read.ts';
import { checkShape, parseJson } from '../../base/json/read.ts';
import { type Reference, tryParseReference } from '../../compose/images/reference.ts';

/** A list has the files of the keys, one of which must have signed. */
export type Rule = 'accept' | 'reject' | readonly string[];

export interface Policy {
  readonly file: string;
  /** By registry, or by registry and the start of a repository's path. */
  readonly registries: ReadonlyMap<string, Rule>;
  readonly default: Rule;
  /** For packages, projects and bundle.json files, which have no signature. */
  readonly local: 'accept' | 'reject';
  /** For what is unsigned and has its records in a cluster. */
  readonly clusterStore: 'accept' | 'reject';
}

const choice = v.picklist(['accept', 'reject']);
const rule = v.union(
  [choice, v.pipe(v.array(v.string()), v.minLength(1, 'must name a key'))],
  'must be "accept", "reject" or a list of key files',
);
const policySchema = v.strictObject(
  {
    registries: v.optional(v.record(v.string(), rule)),
    default: v.optional(rule),
    local: v.optional(choice),
    clusterStore: v.optional(choice),
  },
  'is not valid: a policy is an object with "registries", "default", "local" and "clusterStore"',
);

/** A file that is empty or misspelt is an error, since passing over it would trust everything. */
export function readPolicy(configFolder: string): Policy | undefined {
  const file = join(configFolder, 'app', 'trust.json');
  const bytes = readIfPresent(file);
  if (!bytes) return undefined;
  const written = checkShape(parseJson(bytes, file), policySchema, file);
  if ([written, written.registries].some(Array.isArray)) {
    throw new StowageError('a policy and its "registries" must be objects, not lists', { place: { file } });
  }
  const settled = (given: Rule) =>
    typeof given === 'string' ? given : given.map((key) => resolve(dirname(file), key));
  const registries = new Map<string, Rule>();
  for (const [text, given] of Object.entries(written.registries ?? {})) {
    const prefix = parsePrefix(text, file);
    if (registries.has(prefix)) throw new StowageError(`"${prefix}" has two rules`, { place: { file } });
    registries.set(prefix, settled(given));
  }
  const {
    default: rest = 'reject',
    local = rest === 'accept' ? 'accept' : 'reject',
    clusterStore = 'reject',
  } = written;
  return { file, registries, default: settled(rest), local, clusterStore };
}

/** The rule of the longest prefix that ends where a part of the path does. */
export function ruleFor(policy: Policy, { registry, repository }: Reference): Rule {
  const parts = [hostOf(registry), ...repository.split('/')];
  const matches = parts.map((_, last) => policy.registries.get(parts.slice(0, last + 1).join('/')));
  return matches.findLast(Boolean) ?? policy.default;
}

export const keysIn = (policy: Policy): string[] => [
  ...new Set([...policy.registries.values(), policy.default].flatMap((each) => (typeof each === 'string' ? [] : each))),
];

/** Another spelling of a host must not escape its rule. */
const hostOf = (registry: string) =>
  registry
    .toLowerCase()
    .replace(/:0+(?=\d+$)/, ':')
    .replace(/:443$/, '')
    .replace(/\.(?=(:\d+)?$)/, '')
    .replace(/^(index|registry-1)\.docker\.io$/, 'docker.io');

function parsePrefix(text: string, file: string): string {
  const [host = '', ...path] = text.replace(/\/$/, '').split('/');
  const isHost = /[.:]/.test(host) || host === 'localhost';
  if (isHost && tryParseReference([host, ...path, 'any'].join('/'))) return [hostOf(host), ...path].join('/');
  throw new StowageError(`"${text}" is not a registry, or a registry with a path`, {
    place: { file },
    hint: 'Write it as registry.example.com/team or docker.io/team, with no scheme, tag or "*".',
  });
}
