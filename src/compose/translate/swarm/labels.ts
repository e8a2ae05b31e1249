import type { Labels } from './spec.ts';

/** The Docker CLI finds a stack's objects, and the image as it was written, by these two. */
export const STACK_LABEL = 'com.docker.stack.namespace';
export const IMAGE_LABEL = 'com.docker.stack.image';

/** On a config or secret: the name that `docker stack deploy` would give it, which all its versions share. */
export const NAME_LABEL = 'io.stowage.name';
/** On a secret: the fingerprint of its value. */
export const VALUE_LABEL = 'io.stowage.value';
/** On a secret: its value came from a credential. */
export const SUPPLIED_LABEL = 'io.stowage.supplied';
/** On a service: the fingerprint of the registry login that it pulls with. */
export const LOGIN_LABEL = 'io.stowage.login';
/** On a service or a config: which of its fields hold the value of a sensitive parameter. */
export const SENSITIVE_LABEL = 'io.stowage.sensitive';
/** On a service: the name of the application, the ID of the installation, and `cluster` if its records are there. */
export const OWNER_LABELS = { application: 'io.stowage.application', id: 'io.stowage.id', store: 'io.stowage.store' };
/** On a service whose image is in no registry: the image's ID on the engine. */
export const IMAGE_ID_LABEL = 'io.stowage.image-id';
/** On a service: the ID of the node to which it is kept for its data. */
export const NODE_LABEL = 'io.stowage.node';
/** On a service: its loopback ports are open to the network. */
export const LOOPBACK_LABEL = 'io.stowage.loopback';
/** On a service: its `post_start` and `pre_stop`, as JSON. */
export const HOOKS_LABEL = 'io.stowage.hooks';
/** On a job: a rollback has put it back without running it. */
export const SKIPPED_LABEL = 'io.stowage.skipped';

export const stackLabels = (stack: string, own: Labels = {}): Labels => ({ ...own, [STACK_LABEL]: stack });

export const scopedName = (stack: string, key: string) => `${stack}_${key}`;

/** The name in the engine of a network, volume, config or secret. */
export function objectName(stack: string, key: string, { name, external }: { name?: string; external?: boolean } = {}) {
  return name || (external ? key : scopedName(stack, key));
}

/** Swarm allows no dot in the name of a service or a network. This can be read back, and nobody would write it. */
const DOT = '__dot__';

export const serviceName = (stack: string, key: string) => scopedName(stack, key.replaceAll('.', DOT));

export const serviceKey = (stack: string, name: string) => name.slice(stack.length + 1).replaceAll(DOT, '.');

export const networkName = (stack: string, key: string, network?: { name?: string; external?: boolean }) =>
  objectName(stack, key, network).replaceAll('.', DOT);
