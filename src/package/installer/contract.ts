/** What a bundle promises its run tool: where each input is found inside the invocation image. */

export const APP_FOLDER = '/cnab/app';
export const CONTEXT_FILE = `${APP_FOLDER}/context.dockercontext`;
export const KUBECONFIG_FILE = `${APP_FOLDER}/kubeconfig`;
export const REGISTRY_LOGINS_FILE = `${APP_FOLDER}/registry-creds.json`;
export const SECRETS_FOLDER = `${APP_FOLDER}/secrets`;
export const RECEIPT_FILE = `${APP_FOLDER}/outputs/receipt`;

/** The receipt until the first write, so that a client can tell a refusal from a failure half way. */
export const EMPTY_RECEIPT = '{}';

export const secretFile = (name: string): string => `${SECRETS_FOLDER}/${encodeURIComponent(name)}`;

/** The run tool's exit status when it has seen no service fail, and could not see the rollout to its end. */
export const UNVERIFIED_STATUS = 75;

/** With `listChanges`, a preview's text is followed by this character and its changes as JSON. The text never holds it. */
export const CHANGES_SEPARATOR = '\x1e';

/** With `exitCode`, the exit status of a preview that found changes, and of a status other than Ready. */
export const CHANGES_STATUS = 2;

export const HEALTH_NOT_CHECKED = 'Health was not checked: give --wait for that, or see the status';

/** When a tag is looked up, in the words of `docker stack deploy`. The first is the default. */
export const RESOLVE_IMAGE = ['always', 'changed', 'never'] as const;
export type ResolveImage = (typeof RESOLVE_IMAGE)[number];

export const VARIABLES = {
  orchestrator: 'DOCKER_STACK_ORCHESTRATOR',
  removeVolumes: 'STOWAGE_REMOVE_VOLUMES',
  kubernetesNamespace: 'DOCKER_KUBERNETES_NAMESPACE',
  wait: 'STOWAGE_WAIT',
  timeout: 'STOWAGE_TIMEOUT',
  color: 'STOWAGE_COLOR',
  exitCode: 'STOWAGE_EXIT_CODE',
  publishLoopback: 'STOWAGE_PUBLISH_LOOPBACK',
  resolveImage: 'STOWAGE_RESOLVE_IMAGE',
  startAfresh: 'STOWAGE_START_AFRESH',
  adopt: 'STOWAGE_ADOPT',
  installationId: 'STOWAGE_INSTALLATION_ID',
  store: 'STOWAGE_RECORDS',
  installed: 'STOWAGE_INSTALLED',
  restoredImages: 'STOWAGE_RESTORED_IMAGES',
  skipJobs: 'STOWAGE_SKIP_JOBS',
  services: 'STOWAGE_SERVICES',
  follow: 'STOWAGE_FOLLOW',
  since: 'STOWAGE_SINCE',
  tail: 'STOWAGE_TAIL',
  logFormat: 'STOWAGE_LOG_FORMAT',
  /** docker-app sets these three itself. No bundle declares them, and an installer that does not know them is none the worse. */
  listChanges: 'STOWAGE_LIST_CHANGES',
  allWarnings: 'STOWAGE_ALL_WARNINGS',
  targetHost: 'STOWAGE_TARGET_HOST',
  renderFormat: 'DOCKER_RENDER_FORMAT',
  inspectFormat: 'DOCKER_INSPECT_FORMAT',
  statusFormat: 'DOCKER_STATUS_FORMAT',
  profiles: 'COMPOSE_PROFILES',
  renderers: 'DOCKERAPP_RENDERERS',
} as const;

/** The environment variable of each of a package's parameters, numbered in byte order as Docker App did. */
export function parameterVariables(names: Iterable<string>): Map<string, string> {
  const sorted = [...names].sort((left, right) => Buffer.compare(Buffer.from(left), Buffer.from(right)));
  return new Map(sorted.map((name, index) => [name, `docker_param${index + 1}`]));
}
