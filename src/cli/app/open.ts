import type { RuntimeOptions, Verbs } from '../../actions/app/api.ts';
import { openVerbs } from '../../actions/app/verbs.ts';
import { readEnvironment } from '../../actions/environment.ts';
import { usualStore } from '../../actions/store/settings.ts';
import { StowageError } from '../../base/errors.ts';
import { type AnyCommand, type FlagsOf, fallbacksGiven, globalFlags } from '../command.ts';
import { interruption } from '../interruption.ts';
import { reporterFor } from '../reporter.ts';
import type { storeOptions } from './flags.ts';

/** The library's methods, on the engine that the global flags name. */
export function runtimeFor(command: AnyCommand, more?: RuntimeOptions): Verbs {
  const { config, context, host, tls, tlsverify, tlscacert, tlscert, tlskey } = globalFlags(command);
  const connection = { config, context, host, tls, tlsverify, tlscacert, tlscert, tlskey };
  return openVerbs({ ...connection, reporter: reporterFor(command), cancellation: interruption, ...more });
}

/** The same for a command that has `storeOptions`, which say where the installations are. */
export function runtimeWithStore(command: AnyCommand, more?: RuntimeOptions): Verbs {
  const flags: FlagsOf<ReturnType<typeof storeOptions>> = command.opts();
  const { targetContext, orchestrator, kubernetesNamespace, kubeconfig, kubernetesContext } = flags;
  const store = flags.store ?? usualStore(readEnvironment(globalFlags(command)));
  const [unused] = store === 'local' ? fallbacksGiven(command) : [];
  // Ignoring it would act on an installation in another place than the one that was named.
  if (unused) {
    throw new StowageError(`${unused.long} says which cluster keeps the records, and these are kept on this machine`, {
      code: 'invalid-value',
      hint: 'An installation stays where it was installed. Leave it out, or add --store cluster.',
    });
  }
  const cluster = { orchestrator, kubernetesNamespace, kubeconfig, kubernetesContext };
  return runtimeFor(command, { store, targetContext, ...cluster, ...more });
}

/** With `--format json`, all that the installer prints goes to standard error, and the result has standard output. */
export function outputFor(command: AnyCommand, format: 'text' | 'json'): RuntimeOptions {
  const reporter = reporterFor(command);
  return { reporter: format === 'json' ? { ...reporter, stdout: reporter.stderr } : reporter };
}
