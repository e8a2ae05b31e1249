import type { AppPackage } from '../app/package.ts';
import {
  type Bundle,
  type BundleImage,
  type Credential,
  type Definition,
  type Parameter,
  SCHEMA_VERSION,
} from '../bundle/bundle.ts';
import { ACTION_NAMES, CREDENTIAL_NAMES, PARAMETER_NAMES } from '../bundle/well-known.ts';
import type { Project } from '../compose/model.ts';
import { StowageError } from '../errors.ts';
import {
  CONTEXT_FILE,
  KUBECONFIG_FILE,
  parameterVariables,
  REGISTRY_LOGINS_FILE,
  secretFile,
  VARIABLES,
} from './contract.ts';
import { ORCHESTRATORS } from './orchestrators.ts';

const [STATUS] = ACTION_NAMES.status;
const [SERVICE_LIST] = ACTION_NAMES.serviceList;
const [INSPECT] = ACTION_NAMES.inspect;
const [RENDER] = ACTION_NAMES.render;
const [DRY_RUN] = ACTION_NAMES.dryRun;
const [DIFF] = ACTION_NAMES.diff;
const APPLYING = ['install', 'upgrade'];
const PREVIEWING = [DRY_RUN, DIFF];
/** A preview takes all that the real thing would. */
const DEPLOYING = [...APPLYING, ...PREVIEWING];
const ON_TARGET = [...DEPLOYING, 'uninstall', STATUS, SERVICE_LIST];

type Declared = Omit<Parameter, 'definition'> & { readonly name: string; readonly schema: Definition };

const BUILT_IN_PARAMETERS: readonly Declared[] = [
  {
    name: PARAMETER_NAMES.orchestrator[0],
    description: 'Orchestrator on which to deploy',
    schema: { type: 'string', default: '', enum: ['', ...ORCHESTRATORS] },
    destination: { env: VARIABLES.orchestrator },
    applyTo: [...ON_TARGET, RENDER],
  },
  {
    name: PARAMETER_NAMES.kubernetesNamespace[0],
    description: "Kubernetes namespace; empty means the credential's own",
    schema: { type: 'string', default: '' },
    destination: { env: VARIABLES.kubernetesNamespace },
    applyTo: [...ON_TARGET, RENDER],
  },
  {
    name: PARAMETER_NAMES.removeVolumes[0],
    description: 'Whether uninstalling also deletes the data in named volumes',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.removeVolumes },
    applyTo: ['uninstall'],
  },
  {
    name: PARAMETER_NAMES.wait[0],
    description: 'Whether to follow the rollout, and fail unless the new version becomes healthy',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.wait },
    applyTo: APPLYING,
  },
  {
    name: PARAMETER_NAMES.timeout[0],
    description: 'How long to wait, such as 90s or 5m',
    schema: { type: 'string', default: '5m' },
    destination: { env: VARIABLES.timeout },
    applyTo: APPLYING,
  },
  {
    name: PARAMETER_NAMES.color[0],
    description: 'Whether the output is coloured',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.color },
    applyTo: [...DEPLOYING, STATUS],
  },
  {
    name: PARAMETER_NAMES.exitCode[0],
    description: 'Whether a preview exits with 2 when there are changes',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.exitCode },
    applyTo: PREVIEWING,
  },
  {
    name: PARAMETER_NAMES.profiles[0],
    description: 'Compose profiles to enable, separated by commas',
    schema: { type: 'string', default: '' },
    destination: { env: VARIABLES.profiles },
  },
  {
    name: PARAMETER_NAMES.renderFormat[0],
    description: 'Format of the rendered Compose file',
    schema: { type: 'string', default: 'yaml', enum: ['yaml', 'json'] },
    destination: { env: VARIABLES.renderFormat },
    applyTo: [RENDER],
  },
  {
    name: PARAMETER_NAMES.inspectFormat[0],
    description: 'Format of the summary',
    schema: { type: 'string', default: 'pretty', enum: ['pretty', 'json'] },
    destination: { env: VARIABLES.inspectFormat },
    applyTo: [INSPECT],
  },
  {
    name: PARAMETER_NAMES.statusFormat[0],
    description: 'Format of the status',
    schema: { type: 'string', default: 'table', enum: ['table', 'json'] },
    destination: { env: VARIABLES.statusFormat },
    applyTo: [STATUS],
  },
];

const BUILT_IN_CREDENTIALS: Readonly<Record<string, Credential>> = {
  [CREDENTIAL_NAMES.context[0]]: {
    description: 'The target, as "docker context export" writes it',
    path: CONTEXT_FILE,
  },
  [CREDENTIAL_NAMES.kubeconfig[0]]: {
    description: 'The Kubernetes target: a kubeconfig that names no other file and no plugin',
    path: KUBECONFIG_FILE,
  },
  [CREDENTIAL_NAMES.registryLogins[0]]: { description: 'Registry logins, by server', path: REGISTRY_LOGINS_FILE },
};

/** The `bundle.json` of a package. `project` is the package as rendered with its defaults. */
export function describeBundle(app: AppPackage, project: Project, installer: BundleImage): Bundle {
  const { name, version, description, maintainers } = app.metadata;
  const parameters = [...BUILT_IN_PARAMETERS, ...packageParameters(app)];
  return {
    schemaVersion: SCHEMA_VERSION,
    name,
    version,
    description,
    maintainers: maintainers.length > 0 ? maintainers : undefined,
    invocationImages: [installer],
    images: serviceImages(project),
    actions: {
      [STATUS]: { description: 'Print the state of each service' },
      [SERVICE_LIST]: { description: "Print the services in the JSON that Docker App's client reads" },
      [DIFF]: { description: 'Print what an upgrade would change on the target' },
      [DRY_RUN]: { description: 'Print what an install or upgrade would do', stateless: true },
      [INSPECT]: { description: 'Print a summary of the application', stateless: true },
      [RENDER]: { description: 'Print the Compose file with its parameters filled in', stateless: true },
    },
    definitions: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
    parameters: Object.fromEntries(
      parameters.map(({ name, schema: _, ...rest }) => [name, { definition: name, ...rest }]),
    ),
    credentials: { ...secretCredentials(project), ...BUILT_IN_CREDENTIALS },
  };
}

function packageParameters(app: AppPackage): Declared[] {
  return [...parameterVariables(app.parameters.keys())].map(([name, env]): Declared => {
    if (BUILT_IN_PARAMETERS.some((builtIn) => builtIn.name === name)) {
      throw new StowageError(`the parameter name "${name}" is reserved`, { place: { file: app.path } });
    }
    const value = app.parameters.get(name) ?? null;
    const destination = { env };
    const marks = app.sensitive.has(name) ? { writeOnly: true } : {};
    // The run tool can mask only a value that it is given.
    return value === null
      ? {
          name,
          destination,
          schema: { type: 'string', ...marks },
          required: true,
          applyTo: [...DEPLOYING, RENDER, ...(marks.writeOnly ? ['uninstall', STATUS, SERVICE_LIST] : [])],
        }
      : {
          name,
          destination,
          schema: { type: typeof value === 'string' ? 'string' : 'array', default: value, ...marks },
        };
  });
}

function serviceImages({ services }: Project): Record<string, BundleImage> {
  return Object.fromEntries(
    [...services].flatMap(([name, { image }]) =>
      image ? [[name, { imageType: 'docker', image, description: image }]] : [],
    ),
  );
}

/** None is required, since an upgrade keeps the value that is live. */
function secretCredentials({ secrets }: Project): Record<string, Credential> {
  return Object.fromEntries(
    [...secrets]
      .filter(([, secret]) => !secret.external && !secret.driver)
      .map(([name]) => [
        name,
        { description: `Content of the secret "${name}"`, path: secretFile(name), applyTo: DEPLOYING },
      ]),
  );
}
