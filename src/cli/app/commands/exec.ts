import { isatty } from 'node:tty';
import { isDeepStrictEqual } from 'node:util';
import { Option } from '@commander-js/extra-typings';
import { StowageError } from '../../../base/errors.ts';
import { spellOutFlags } from '../../arguments.ts';
import { type AnyCommand, command } from '../../command.ts';
import { credentialOptions, storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

/** No installer runs, so of its flags only those that find the cluster apply. */
const clusterFlags = () => {
  const [, , , , , , kubeconfig, context] = credentialOptions();
  return [kubeconfig, context] as const;
};

/** The parser's copy has been through the respelling of flags, which must not touch another program's. */
function asTyped(words: readonly string[], program: AnyCommand): readonly string[] {
  const { argv } = process;
  const typed = argv.slice(argv.includes('--') ? argv.indexOf('--') + 1 : argv.length - words.length);
  if (isDeepStrictEqual(spellOutFlags(program, typed), words)) return typed;
  throw new StowageError('cannot tell the command from the flags of exec', {
    code: 'invalid-value',
    hint: 'Put the whole command, and nothing else, after --.',
  });
}

export const exec = command('exec <installation> <service> [command...]', clusterFlags(), storeOptions())
  .usage('[options] <installation> <service> -- <command...>')
  .description("Run a command in one of a service's containers")
  .option('--replica <name>', 'Replica, as the prefix of its logs names it (default: the first)')
  .option('-t, --tty', 'Give the command a terminal (default: if input and output are one)')
  .option('-T, --no-tty', 'Give it none')
  // Docker's users type -it. Input is always passed on.
  .addOption(new Option('-i, --interactive').hideHelp())
  .action(async (installation, service, words, flags, self) => {
    const { replica, kubeconfig, kubernetesContext, tty = isatty(0) && isatty(1) } = flags;
    const { stdin, stdout, stderr } = process;
    const options = { replica, kubeconfig, kubernetesContext, tty, stdin, stdout, stderr };
    const running = runtimeWithStore(self).exec(installation, service, asTyped(words, self.parent ?? self), options);
    // An input that is still open must not keep this process alive.
    process.exitCode = (await running.finally(() => stdin.destroy())).exitCode;
  });
