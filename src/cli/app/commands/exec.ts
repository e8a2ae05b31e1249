import { isatty } from 'node:tty';
import { Option } from '@commander-js/extra-typings';
import { command } from '../../command.ts';
import { kubeconfigOptions, storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

export const exec = command('exec <installation> <service> [command...]', kubeconfigOptions(), storeOptions())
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
    const running = runtimeWithStore(self).exec(installation, service, words, options);
    // An input that is still open must not keep this process alive.
    process.exitCode = (await running.finally(() => stdin.destroy())).exitCode;
  });
