import type { ImageInspectInfo } from 'dockerode';
import { HANDOVER_LABEL } from '../../clients/base-images/names.ts';
import type { Operation } from '../../cnab/action/operation.ts';
import { BUNDLE_FILE, CLAIM_FILE, IMAGE_MAP_FILE, isBeneath, RELOCATION_FILE } from '../../cnab/action/paths.ts';
import { RECEIPT_OUTPUT } from '../../cnab/bundle/well-known.ts';
import {
  CONTEXT_FILE,
  KUBECONFIG_FILE,
  REGISTRY_LOGINS_FILE,
  SECRETS_FOLDER,
} from '../../package/installer/contract.ts';
import { PACKAGE_LABEL } from '../../package/installer/labels.ts';

const KNOWN_FILES = new Set([
  ...[BUNDLE_FILE, CLAIM_FILE, IMAGE_MAP_FILE, RELOCATION_FILE],
  ...[CONTEXT_FILE, KUBECONFIG_FILE, REGISTRY_LOGINS_FILE],
]);

/**
 * Whether nothing but our run tool will look for the operation's files, so that it can have them through its standard
 * input. Credentials then stay off the engine's disk, and the engine is spared the process that it starts for a copy.
 */
export function takesHandover({ Config, RootFS }: ImageInspectInfo, operation: Operation): boolean {
  const { files, newFiles, outputs } = operation;
  const isKnown = (path: string) => KNOWN_FILES.has(path) || isBeneath(path, SECRETS_FOLDER);
  // The receipt comes back through standard output.
  const hasOutputFiles = [...outputs.keys()].some((name) => name !== RECEIPT_OUTPUT);
  if (hasOutputFiles || newFiles.length > 0 || ![...files.keys()].every(isKnown)) return false;
  const { [HANDOVER_LABEL.name]: format, [PACKAGE_LABEL]: layer } = Config.Labels ?? {};
  // An image that is built on ours inherits the labels, but has a layer of its own on top.
  return format === HANDOVER_LABEL.value && layer !== undefined && layer === RootFS.Layers?.at(-1);
}
