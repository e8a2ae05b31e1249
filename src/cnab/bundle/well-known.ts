import { own } from '../../base/json/value.ts';

/** The names that Docker App gave to its built-ins. The first of each is written; all are accepted. */
export const PARAMETER_NAMES = {
  orchestrator: ['com.docker.app.orchestrator', 'docker.orchestrator'],
  kubernetesNamespace: ['com.docker.app.kubernetes-namespace', 'docker.kubernetes-namespace'],
  renderFormat: ['com.docker.app.render-format'],
  inspectFormat: ['com.docker.app.inspect-format'],
  shareRegistryCredentials: ['com.docker.app.share-registry-creds'],
  statusFormat: ['io.stowage.status-format'],
  removeVolumes: ['io.stowage.remove-volumes'],
  wait: ['io.stowage.wait'],
  timeout: ['io.stowage.timeout'],
  color: ['io.stowage.color'],
  exitCode: ['io.stowage.exit-code'],
  profiles: ['io.stowage.profiles'],
  composeFiles: ['io.stowage.compose-files'],
  publishLoopback: ['io.stowage.publish-loopback'],
  resolveImage: ['io.stowage.resolve-image'],
  startAfresh: ['io.stowage.start-afresh'],
  adopt: ['io.stowage.adopt'],
  installationId: ['io.stowage.installation-id'],
  store: ['io.stowage.store'],
  installed: ['io.stowage.installed'],
  restoredImages: ['io.stowage.restored-images'],
  skipJobs: ['io.stowage.skip-jobs'],
  services: ['io.stowage.services'],
  follow: ['io.stowage.follow'],
  since: ['io.stowage.since'],
  tail: ['io.stowage.tail'],
  logFormat: ['io.stowage.log-format'],
} as const;

export const CREDENTIAL_NAMES = {
  context: ['com.docker.app.context', 'docker.context'],
  kubeconfig: ['io.stowage.kubeconfig'],
  registryLogins: ['com.docker.app.registry-creds'],
} as const;

export const ACTION_NAMES = {
  status: ['io.cnab.status', 'com.docker.app.status', 'status'],
  serviceList: ['io.cnab.status+json'],
  dryRun: ['io.cnab.dry-run'],
  log: ['io.cnab.log'],
  restart: ['io.stowage.restart'],
  diff: ['io.stowage.diff'],
  inspect: ['com.docker.app.inspect', 'inspect'],
  render: ['com.docker.app.render', 'render'],
} as const;

/** The output in which our run tool tells its client what it has deployed. */
export const RECEIPT_OUTPUT = 'io.stowage.receipt';

export type BuiltInParameter = keyof typeof PARAMETER_NAMES;

/** The label, on an invocation image and on its entry in the bundle, that tells one build from another. */
export const CONTENT_LABEL = 'io.stowage.content';

/** The spelling that a section of a bundle uses, if it has the thing at all. */
export function declaredName(section: Readonly<Record<string, unknown>> | undefined, names: readonly string[]) {
  return names.find((name) => own(section, name) !== undefined);
}
