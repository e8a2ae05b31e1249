import { StowageError, throwProblems, type Warn } from '../../base/errors.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { checkStrictly, concernOf, type Warning } from '../../compose/warnings/concern.ts';
import { type OrchestratorName, parseOrchestrator } from '../../package/installer/orchestrators.ts';
import { problemsOf } from '../../package/translators/translator.ts';
import { validatePackage } from '../../package/validate.ts';
import type { BaseHost } from '../host.ts';
import { checkInstallationName } from '../records/state.ts';
import { type ApplicationOptions, type OpenPackage, openApplication } from '../share/application.ts';

export interface ValidateAppOptions extends ApplicationOptions {
  /** The target that must take the application. Without it, what Swarm would refuse is only a warning. */
  readonly orchestrator?: string;
  /** The installation's name, which is part of its objects' names. By default it is the application's. */
  readonly name?: string;
  /** Also throw if there are warnings, except those of no consequence. */
  readonly strict?: boolean;
}

export interface Validation {
  readonly application: string;
  /** Every one, in the order in which it was found. */
  readonly warnings: readonly Warning[];
}

/** Throws unless the application could be installed, as far as that can be told without an engine. */
export async function validate(
  host: BaseHost,
  application: string | undefined,
  options: ValidateAppOptions,
): Promise<Validation> {
  const warnings: Warning[] = [];
  const warn: Warn = (warning) => {
    warnings.push({ ...warning, concern: concernOf(warning) });
    host.reporter.warn(warning);
  };
  const checked = await check({ ...host, reporter: { ...host.reporter, warn } }, application, options);
  if (options.strict) checkStrictly(warnings);
  return { application: checked, warnings };
}

/** Gives the name by which to call the application. */
async function check(host: BaseHost, application: string | undefined, options: ValidateAppOptions): Promise<string> {
  const orchestrator = parseOrchestrator(options.orchestrator, '--orchestrator');
  const opened = await openApplication(host, application, options, {
    isKubernetes: orchestrator === 'kubernetes',
    isStrict: orchestrator !== undefined,
  });
  const installation = options.name ?? (opened.app ? opened.app.metadata : opened.bundle).name;
  const nameProblems = problemsOf(() => checkInstallationName(installation));
  const badName = orchestrator ? nameProblems : [];
  if (!orchestrator) for (const problem of nameProblems) host.reporter.warn(problem);
  try {
    // A bad name is reported once, and not again for every object that would carry it.
    const trial = { orchestrator, installation: nameProblems.length > 0 ? 'a' : installation };
    if (opened.app) await validatePackage(await asInstalled(opened), { ...opened.rendering, ...trial });
    else await validateBundle(host, opened.bundle, options, trial);
  } catch (error) {
    if (error instanceof StowageError && badName.length > 0) throwProblems([...error.problems, ...badName], error.code);
    throw error;
  }
  throwProblems(badName, 'invalid-value');
  return opened.app ? (opened.reference ?? opened.app.path) : (application ?? opened.bundle.name);
}

/** An install sees only the files that its bundle holds. */
async function asInstalled({ app, rendering, reference }: OpenPackage) {
  if (reference || app.attachments.length === 0) return app;
  const { withoutStrayFiles } = await import('../../package/publishing/private-files.ts');
  return withoutStrayFiles(app, { renderers: rendering.renderers, onLeftOut: rendering.warn, onKept: () => {} });
}

/** The package of a `bundle.json` is checked too, if this machine has it. */
async function validateBundle(
  host: BaseHost,
  bundle: Bundle,
  options: ValidateAppOptions,
  trial: { readonly orchestrator?: OrchestratorName; readonly installation: string },
): Promise<void> {
  const [{ checkBundle }, { chooseTypedValues }, { overridesFor }, { packageBehind }] = await Promise.all([
    import('../installer/check-bundle.ts'),
    import('../inputs/typed-values.ts'),
    import('../inputs/values.ts'),
    import('../share/source.ts'),
  ]);
  await checkBundle(host, bundle, options);
  const { app, renderers } = (await packageBehind(host, { bundle })) ?? {};
  if (!app) return;
  // Its warnings have just been given.
  const values = await chooseTypedValues(bundle, new Map(), options, () => {}, { host });
  const overrides = overridesFor(app, values);
  const { profiles } = options;
  await validatePackage(app, { overrides, renderers, profiles, warn: host.reporter.warn, ...trial });
}
