import { InvalidArgumentError, Option } from '@commander-js/extra-typings';
import type { ConnectionFlags } from '../clients/docker/target.ts';
import { ALL_WARNINGS_FLAG } from '../compose/warnings/digest.ts';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'fatal'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

export interface GlobalFlags extends ConnectionFlags {
  readonly debug?: boolean;
  readonly allWarnings?: boolean;
  readonly logLevel?: LogLevel;
}

function onlyOne(host: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('Give only one host.');
  return host;
}

/** It is taken before a command's name, and after it. */
export const allWarningsOption = (): Option =>
  new Option(ALL_WARNINGS_FLAG, 'Print every warning, and not one for each cause');

/** The Docker CLI's own flags, which it passes on to a plugin. */
export const globalOptions = (): Option[] => [
  new Option('--config <folder>', "Folder of Docker's configuration (default: $DOCKER_CONFIG or ~/.docker)"),
  new Option('-c, --context <name>', 'Context of the engine to use (overrides DOCKER_HOST and the current context)'),
  new Option('-D, --debug', 'Say what is being done, step by step'),
  new Option('-H, --host <address>', 'Engine to connect to').argParser(onlyOne),
  new Option('-l, --log-level <level>', 'Least severe messages to print').choices(LOG_LEVELS).default('info'),
  new Option('--tls', 'Use TLS; implied by --tlsverify'),
  new Option('--tlscacert <file>', 'Trust only certificates that this CA signed (default: ca.pem)'),
  new Option('--tlscert <file>', 'Client certificate (default: cert.pem)'),
  new Option('--tlskey <file>', 'Client key (default: key.pem)'),
  new Option('--tlsverify', 'Use TLS and verify the engine'),
  new Option('--no-tlsverify').hideHelp(),
];
