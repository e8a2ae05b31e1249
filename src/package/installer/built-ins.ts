// What every bundle of ours declares, whatever its package holds.
import type { Action, Credential, Definition, OutputDeclaration, Parameter } from '../../cnab/bundle/bundle.ts';
import { ACTION_NAMES, CREDENTIAL_NAMES, PARAMETER_NAMES, RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import { COMPOSE_FILES_VARIABLE } from './compose-files.ts';
import {
  CONTEXT_FILE,
  KUBECONFIG_FILE,
  RECEIPT_FILE,
  REGISTRY_LOGINS_FILE,
  RESOLVE_IMAGE,
  VARIABLES,
} from './contract.ts';
import { ORCHESTRATORS } from './orchestrators.ts';

export const [STATUS] = ACTION_NAMES.status;
export const [SERVICE_LIST] = ACTION_NAMES.serviceList;
const [INSPECT] = ACTION_NAMES.inspect;
export const [RENDER] = ACTION_NAMES.render;
const [DRY_RUN] = ACTION_NAMES.dryRun;
const [DIFF] = ACTION_NAMES.diff;
export const [LOG] = ACTION_NAMES.log;
export const [RESTART] = ACTION_NAMES.restart;
/** The actions on the services of a running installation. */
export const OPERATING: readonly string[] = [LOG, RESTART];
const APPLYING = ['install', 'upgrade'];
const PREVIEWING = [DRY_RUN, DIFF];
/** A preview takes the same inputs as the install or upgrade that it previews. */
export const DEPLOYING = [...APPLYING, ...PREVIEWING];
const ON_TARGET = [...DEPLOYING, 'uninstall', STATUS, SERVICE_LIST, ...OPERATING];

export type Declared = Omit<Parameter, 'definition'> & { readonly name: string; readonly schema: Definition };

export const BUILT_IN_PARAMETERS: readonly Declared[] = [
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
    applyTo: DEPLOYING,
  },
  {
    name: PARAMETER_NAMES.timeout[0],
    description: 'How long to wait, such as 90s or 5m',
    schema: { type: 'string', default: '5m' },
    destination: { env: VARIABLES.timeout },
    applyTo: [...APPLYING, RESTART],
  },
  {
    name: PARAMETER_NAMES.color[0],
    description: 'Whether the output is coloured',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.color },
    applyTo: [...DEPLOYING, STATUS, RESTART],
  },
  {
    name: PARAMETER_NAMES.exitCode[0],
    description: 'Whether to exit with 2 when a preview finds changes, or the status is not Ready',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.exitCode },
    applyTo: [...PREVIEWING, STATUS],
  },
  {
    name: PARAMETER_NAMES.publishLoopback[0],
    description: 'Whether ports for 127.0.0.1 are opened to the network; keep leaves them as they are',
    schema: { type: 'string', default: 'keep', enum: ['keep', 'true', 'false'] },
    destination: { env: VARIABLES.publishLoopback },
    applyTo: DEPLOYING,
  },
  {
    name: PARAMETER_NAMES.resolveImage[0],
    description: "When an image's tag is looked up in its registry",
    schema: { type: 'string', default: RESOLVE_IMAGE[0], enum: [...RESOLVE_IMAGE] },
    destination: { env: VARIABLES.resolveImage },
    applyTo: DEPLOYING,
  },
  {
    name: PARAMETER_NAMES.startAfresh[0],
    description: 'Volumes whose data is given up if their services cannot reach it, separated by commas',
    schema: { type: 'string', default: '' },
    destination: { env: VARIABLES.startAfresh },
    applyTo: DEPLOYING,
  },
  {
    name: PARAMETER_NAMES.adopt[0],
    description: 'Whether to take over what another installation of the same name runs',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.adopt },
    applyTo: DEPLOYING,
  },
  {
    name: PARAMETER_NAMES.installationId[0],
    description: "The ID in the installation's last receipt",
    schema: { type: 'string', default: '' },
    destination: { env: VARIABLES.installationId },
    applyTo: ON_TARGET,
  },
  {
    name: PARAMETER_NAMES.store[0],
    description: "Where the client keeps the installation's records",
    schema: { type: 'string', default: '', enum: ['', 'local', 'cluster'] },
    destination: { env: VARIABLES.store },
    applyTo: ON_TARGET,
  },
  {
    name: PARAMETER_NAMES.installed[0],
    description: 'Whether those records have a revision that was deployed',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.installed },
    applyTo: ON_TARGET,
  },
  {
    name: PARAMETER_NAMES.restoredImages[0],
    description: "For a rollback: the images in the earlier revision's receipt, as JSON",
    schema: { type: 'string', default: '' },
    destination: { env: VARIABLES.restoredImages },
    applyTo: DEPLOYING,
  },
  {
    name: PARAMETER_NAMES.skipJobs[0],
    description: 'For a rollback: whether jobs are put back without running',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.skipJobs },
    applyTo: DEPLOYING,
  },
  {
    name: PARAMETER_NAMES.profiles[0],
    description: 'Compose profiles to enable, separated by commas',
    schema: { type: 'string', default: '' },
    destination: { env: VARIABLES.profiles },
  },
  {
    name: PARAMETER_NAMES.composeFiles[0],
    description: "Compose files to merge over the package's, as a JSON list of objects with a file and a text",
    schema: { type: 'string', default: '' },
    destination: { env: COMPOSE_FILES_VARIABLE },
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
  {
    name: PARAMETER_NAMES.services[0],
    description: 'The services to act on, separated by commas; empty means all',
    schema: { type: 'string', default: '' },
    destination: { env: VARIABLES.services },
    applyTo: [LOG, RESTART],
  },
  {
    name: PARAMETER_NAMES.follow[0],
    description: 'Whether to go on printing new log lines',
    schema: { type: 'boolean', default: false },
    destination: { env: VARIABLES.follow },
    applyTo: [LOG],
  },
  {
    name: PARAMETER_NAMES.since[0],
    description: 'Where the logs start: a time, or a duration such as 10m',
    schema: { type: 'string', default: '' },
    destination: { env: VARIABLES.since },
    applyTo: [LOG],
  },
  {
    name: PARAMETER_NAMES.tail[0],
    description: 'How many of the last log lines of each replica to print',
    schema: { type: 'string', default: 'all' },
    destination: { env: VARIABLES.tail },
    applyTo: [LOG],
  },
  {
    name: PARAMETER_NAMES.logFormat[0],
    description: 'Format of the log lines',
    schema: { type: 'string', default: 'text', enum: ['text', 'json'] },
    destination: { env: VARIABLES.logFormat },
    applyTo: [LOG],
  },
];

export const RECEIPT: OutputDeclaration = {
  definition: RECEIPT_OUTPUT,
  description: "The installation's ID and the image of each service, as JSON",
  path: RECEIPT_FILE,
  applyTo: APPLYING,
};

export const BUILT_IN_CREDENTIALS: Readonly<Record<string, Credential>> = {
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

export const CUSTOM_ACTIONS: Readonly<Record<string, Action>> = {
  [STATUS]: { description: 'Print the state of each service' },
  [SERVICE_LIST]: { description: "Print the services in the JSON that Docker App's client reads" },
  [LOG]: { description: 'Print the logs of the services' },
  // What is deployed stays as it is, so this makes no revision.
  [RESTART]: { description: 'Restart the services, and wait until they are healthy' },
  [DIFF]: { description: 'Print what an upgrade would change on the target' },
  [DRY_RUN]: { description: 'Print what an install or upgrade would do', stateless: true },
  [INSPECT]: { description: 'Print a summary of the application', stateless: true },
  [RENDER]: { description: 'Print the Compose file with its parameters filled in', stateless: true },
};
