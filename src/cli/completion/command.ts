import { Argument } from '@commander-js/extra-typings';
import { type AnyCommand, command, print } from '../command.ts';
import { completionScript, SHELLS } from './scripts.ts';

export const completionCommand = (tool: string): AnyCommand =>
  command('completion')
    .description('Print a completion script for bash, zsh or fish')
    .addArgument(new Argument('[shell]').choices(SHELLS).default('bash'))
    .addHelpText(
      'after',
      `\nLoad it with "source <(${tool} completion bash)", or in fish "${tool} completion fish | source".`,
    )
    .action((shell) => print(completionScript(shell, tool)));
