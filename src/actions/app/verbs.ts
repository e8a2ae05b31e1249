import type { Plan } from '../deploy/preview.ts';
import { readEnvironment } from '../environment.ts';
import type { BaseHost, Host, HostOptions } from '../host.ts';
import type { Revision } from '../records/history.ts';
import type { VerifyOptions } from '../verify-options.ts';
import type { Deploying, RuntimeOptions, Verbs } from './api.ts';
import { defaultsFrom, type Overridable, stoppedBy } from './defaults.ts';
import type { LogsOptions } from './logs.ts';
import type { ServiceLogsOptions } from './service-logs.ts';

/**
 * The methods of a runtime. Each loads its verb when it is called, and unless a host is given, one is opened when the
 * first verb needs it. So a process that only renders neither loads the engine's client nor reads a Docker context.
 */
export function openVerbs(runtime: RuntimeOptions, given?: Host): Verbs {
  const hostOptions = hostOptionsOf(runtime);
  // Each call reads the environment once, as it starts, just as each command does.
  const base = (): BaseHost => ({ ...readEnvironment(runtime), reporter: hostOptions.reporter });
  const { withSignal, withCluster, withTarget, withExpectedTarget } = defaultsFrom(runtime);
  let opened = given && Promise.resolve(given);
  const host = async (signal = runtime.signal, { verifyKeys, allowUnverified }: VerifyOptions = {}) => {
    const { env, cwd, locate } = readEnvironment(runtime);
    opened ??= import('../host.ts').then(({ openHost }) => openHost(hostOptions));
    return stoppedBy({ ...(await opened), env, cwd, locate, verification: { verifyKeys, allowUnverified } }, signal);
  };

  /** Calls a verb with its options completed, on a host that their signal stops. */
  async function onHost<Subject, Options extends Overridable & VerifyOptions, Result>(
    verb: (host: Host, subject: Subject, options: Options) => Promise<Result>,
    subject: Subject,
    options: Options,
    withDefaults: (options: Options, host: Host) => Options,
  ): Promise<Result> {
    const target = await host(withSignal(options).signal, options);
    return verb(target, subject, withDefaults(options, target));
  }

  const installerLog = async (name: string, options?: LogsOptions) =>
    (await import('./logs.ts')).logs(await host(), name, options);

  async function* serviceLogs(
    name: string,
    services: readonly string[],
    options: ServiceLogsOptions & VerifyOptions = {},
  ) {
    const completed = withCluster(options);
    yield* (await import('./service-logs.ts')).serviceLogs(
      await host(completed.signal, completed),
      name,
      services,
      completed,
    );
  }

  return {
    init: async (name, options = {}) => (await import('./init.ts')).init(base(), name, options),
    fork: async (origin, name, options = {}) =>
      (await import('./fork.ts')).fork(base(), origin, name, withSignal(options)),
    merge: async (app, options = {}) => (await import('./merge.ts')).merge(base(), app, options),
    split: async (app, options = {}) => (await import('./split.ts')).split(base(), app, options),
    inspect: async (app, options = {}) => (await import('./inspect.ts')).inspect(base(), app, withSignal(options)),
    validate: async (app, options = {}) => (await import('./validate.ts')).validate(base(), app, withTarget(options)),
    render: async (app, options = {}) => {
      const completed = withTarget(options);
      return (await import('./render.ts')).render(base(), app, completed, () => host(completed.signal, completed));
    },
    helm: async (app, options = {}) => (await import('./helm.ts')).helm(base(), app, withSignal(options)),
    build: async (app, options = {}) => onHost((await import('./build.ts')).build, app, options, withSignal),
    bundle: async (app, options = {}) => (await import('./bundle.ts')).bundle(await host(), app, options),

    push: async (app, options = {}) => onHost((await import('./push.ts')).push, app, options, withSignal),
    pull: async (reference, options = {}) => (await import('./pull.ts')).pull(base(), reference, withSignal(options)),
    sign: async (reference, options) => (await import('./sign.ts')).sign(base(), reference, withSignal(options)),
    verify: async (reference, options = {}) =>
      (await import('./verify.ts')).verify(base(), reference, withSignal(options)),
    save: async (app, options) => onHost((await import('./save.ts')).save, app, options, withSignal),
    load: async (file, options = {}) => onHost((await import('./load.ts')).load, file, options, withSignal),

    install: deploying(async (app, options = {}) =>
      onHost((await import('./install.ts')).install, app, options, withTarget),
    ),
    upgrade: deploying(async (name, options = {}) =>
      onHost((await import('./upgrade.ts')).upgrade, name, options, withExpectedTarget),
    ),
    rollback: deploying(async (name, options = {}) =>
      onHost((await import('./rollback.ts')).rollback, name, options, withCluster),
    ),
    diff: async (name, options = {}) => onHost((await import('./diff.ts')).diff, name, options, withExpectedTarget),
    uninstall: async (name, options = {}) =>
      onHost((await import('./uninstall.ts')).uninstall, name, options, withCluster),
    invoke: async (name, options) => onHost((await import('./invoke.ts')).invoke, name, options, withExpectedTarget),
    status: async (name, options = {}) => onHost((await import('./status.ts')).status, name, options, withCluster),

    async exec(name, service, command, options = {}) {
      const completed = withCluster(options);
      return (await import('./exec.ts')).exec(await host(completed.signal), name, { service, command }, completed);
    },
    restart: async (name, options = {}) => onHost((await import('./restart.ts')).restart, name, options, withCluster),

    list: async (options) => (await import('./list.ts')).list(await host(), options),
    history: async (name, options) => (await import('./history.ts')).history(await host(), name, options),
    logs: ((name: string, second?: LogsOptions | string[], options?: ServiceLogsOptions) =>
      Array.isArray(second) ? serviceLogs(name, second, options) : installerLog(name, second)) as Verbs['logs'],
    outputs: (async (name: string, output?: string) => {
      const { listOutputs, readOutput } = await import('./outputs.ts');
      return output === undefined ? listOutputs(await host(), name) : readOutput(await host(), name, output);
    }) as Verbs['outputs'],
    store: {
      key: async () => (await import('./store.ts')).storeKey(base()),
      move: async (name, options) =>
        onHost((await import('./store-move.ts')).moveInstallations, name, options, withTarget),
      use: async (store, options = {}) => (await import('./store.ts')).useStore(base(), store, options),
    },

    version: async () => (await import('./version.ts')).version(),
  };
}

const discard = () => {};

export function hostOptionsOf({ reporter = {}, signal: _signal, ...options }: RuntimeOptions): HostOptions {
  const { stdout = discard, stderr = discard, warn = discard, progress = discard, debug = discard } = reporter;
  return { ...options, reporter: { stdout, stderr, warn, progress, debug } };
}

/** The compiler cannot see that `dryRun` decides which of the two results a verb gives. */
const deploying = <Subject, Options>(verb: (subject: Subject, options?: Options) => Promise<Revision | Plan>) =>
  verb as Deploying<Subject, Options>;
