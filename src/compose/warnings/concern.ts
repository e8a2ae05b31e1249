import { type Problem, StowageError } from '../../base/errors.ts';

/** What a warning puts at stake, the gravest first. With `none`, the application works as it does under Compose. */
export const CONCERNS = ['security', 'data', 'reachability', 'other', 'none'] as const;
export type Concern = (typeof CONCERNS)[number];

/** A message that is about a key starts with the key's path. */
export const KEY_PATH = /^(?:services|networks|volumes|configs|secrets)\.\S+/;

/** The first that matches counts. A pattern sees the path without the name of its service, and then the message. */
const RULES: readonly (readonly [Concern, RegExp])[] = [
  ['none', /^(attach|develop|logging|isolation|deploy\.(endpoint_mode|rollback_config))\S* is ignored/],
  ['none', /^healthcheck\.(?!test)\w+ is ignored/],
  ['none', /^\S+\.(consistency|app_protocol|start_interval|attachable) is ignored/],
  ['none', /^networks\.\S+\.(name|labels|driver) is ignored|^(name|version) is ignored/],
  ['other', /^\S+\.selinux is ignored/],
  ['security', /^ports\S*host_ip |open to the network|^networks\.\S+\.internal |^networks do not keep/],
  ['security', /^(secrets|security_opt|cap_add|cap_drop|privileged|user|userns_mode|group_add|read_only)\b/],
  ['security', /\b(passwords?|secrets?|sensitive|private key)\b/],
  ['data', /^(volumes|volumes_from|volume_driver|tmpfs|storage_opt)\b|\b(data|volume)\b/],
  [
    'reachability',
    /^(ports|networks|network_mode|links|external_links|hostname|domainname|container_name|dns\w*|extra_hosts)\b/,
  ],
  ['reachability', /\b(host name|address(es)?|cannot be placed)\b/],
];

export function concernOf({ message }: Problem): Concern {
  // A quoted name, or a variable that is called PASSWORD, says nothing of the cause.
  const text = message.replace(/^services\.[^.\s]+\.?/, '').replace(/"[^"]*"|\b[A-Z][A-Z\d_]{2,}\b/g, '');
  return RULES.find(([, pattern]) => pattern.test(text))?.[0] ?? 'other';
}

export interface Warning extends Problem {
  readonly concern: Concern;
}

/** Throws if any of the warnings has a consequence. */
export function checkStrictly(warnings: readonly Warning[]): void {
  const { length } = warnings.filter(({ concern }) => concern !== 'none');
  if (length === 0) return;
  throw new StowageError(
    `there ${length === 1 ? 'is 1 warning' : `are ${length} warnings`}, and --strict allows none`,
    {
      code: 'invalid-file',
    },
  );
}
