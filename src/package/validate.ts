import { formatPlace, type Problem, throwProblems, type Warn } from '../base/errors.ts';
import { dependenciesOf } from '../cnab/bundle/dependencies/check.ts';
import type { Project } from '../compose/model.ts';
import { dependencyCycles } from '../compose/translate/checks/dependencies.ts';
import { attachment } from '../compose/translate/package-files.ts';
import { problemAt } from '../compose/translate/problem.ts';
import { awaitsOutputs } from './dependencies.ts';
import { readAttachment } from './files.ts';
import { describeBundle } from './installer/describe.ts';
import { invocationImageName } from './installer/image-name.ts';
import { DEFAULT_ORCHESTRATOR, type OrchestratorName, TARGETS } from './installer/orchestrators.ts';
import type { AppPackage } from './package.ts';
import type { RenderSettings } from './render.ts';
import { warnOfSensitiveDefaults, withSensitiveMasked } from './sensitive.ts';
import { problemsOf, SOME_SECRET } from './translators/translator.ts';
import { renderAndAudit } from './unused/audit.ts';

interface ValidateOptions extends RenderSettings {
  readonly orchestrator?: OrchestratorName;
  /** By default the application's name. */
  readonly installation?: string;
}

/**
 * Throws one error with all that an install on the orchestrator would refuse without asking a cluster, and warns of each
 * key that it ignores. A secret's value may come at install time. With no orchestrator the package need only render and
 * hold its configs, since it may be meant for use beside its sources, and what the default one refuses is a warning.
 */
export async function validatePackage(app: AppPackage, options: ValidateOptions): Promise<void> {
  warnOfSensitiveDefaults(app, options.warn);
  await withSensitiveMasked(app, options, (masked) => check(app, masked));
}

async function check(app: AppPackage, options: ValidateOptions): Promise<void> {
  const { orchestrator = DEFAULT_ORCHESTRATOR, installation = app.metadata.name, warn } = options;
  const project = await renderAndAudit(app, { allowMissing: awaitsOutputs(app, options.overrides), ...options });
  const translator = await TARGETS[orchestrator].loadTranslator();
  const unpacked = unpackedSecrets(app, project, options.orchestrator ? warn : () => {});
  const suppliedSecret = (key: string) => (unpacked.has(key) ? SOME_SECRET : undefined);

  const missing = missingConfigs(app, project);
  const told = new Set(missing.map(({ place }) => place && formatPlace(place)));
  const refusals = [
    ...translator
      .refusals(app, project, { installation, suppliedSecret, warn })
      .filter(({ message, place }) => !(message.startsWith('configs.') && told.has(place && formatPlace(place)))),
    ...dependencyCycles(project),
    ...problemsOf(() => invocationImageName(app.metadata)),
    ...problemsOf(() => dependenciesOf(describeBundle(app, project, { imageType: 'docker', image: '' }))),
  ];
  if (!options.orchestrator) for (const refusal of refusals) warn(asWarning(refusal));
  throwProblems(options.orchestrator ? [...missing, ...refusals] : missing);
}

const asWarning = (refusal: Problem): Problem => ({
  ...refusal,
  message: refusal.message.replace(/^(?:services|networks|volumes|configs|secrets)\.\S+/, '$& cannot be installed: it'),
});

/** Also of configs that only another profile uses. */
function missingConfigs(app: AppPackage, project: Project): Problem[] {
  return [...project.configs].flatMap(([name, { file }]) => {
    if (file === undefined || readAttachment(app, file)) return [];
    const step = app.form === 'folder' ? 'Put it' : 'Run "docker-app split", then put it';
    return {
      message: `the file ${file} of the config "${name}" is not in the package`,
      place: project.placeOf(['configs', name, 'file']),
      hint: `${step} in the package's folder and refer to it by a relative path.`,
    };
  });
}

/** The secrets that an install must be given, with a warning for each. */
function unpackedSecrets(app: AppPackage, project: Project, warn: Warn): Set<string> {
  const reader = { readFile: (path: string) => readAttachment(app, path) };
  const used = new Set(
    [...project.services.values()].flatMap(({ secrets = [] }) => secrets.map(({ source }) => source)),
  );
  const keys = [...project.secrets]
    .filter(([key, { external, driver, file }]) => used.has(key) && !external && !driver && !attachment(reader, file))
    .map(([key]) => key);
  for (const key of keys) {
    const hint = `Pass --credential-file ${key}=PATH when you install.`;
    warn(problemAt(project, ['secrets', key], 'has no value: it is not in the package', hint));
  }
  return new Set(keys);
}
