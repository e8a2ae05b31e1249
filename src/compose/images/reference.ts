import { StowageError } from '../../base/errors.ts';

/** An image reference with Docker Hub's short forms spelt out. */
export interface Reference {
  readonly registry: string;
  readonly repository: string;
  readonly tag?: string;
  readonly digest?: string;
}

export const DOCKER_HUB = 'docker.io';

const COMPONENT = /^[a-z0-9]+(?:(?:[._]|__|-+)[a-z0-9]+)*$/;
const REGISTRY = /^(?:[a-zA-Z0-9][a-zA-Z0-9.-]*|\[[0-9a-fA-F:]+\])(?::\d+)?$/;
const PARTS = /^(?<name>[^@]+?)(?::(?<tag>\w[\w.-]{0,127}))?(?:@(?<digest>[a-z0-9]+:[0-9a-f]{32,}))?$/;

export function tryParseReference(text: string): Reference | undefined {
  const { name, tag, digest } = PARTS.exec(text)?.groups ?? {};
  if (!name || name.length > 255) return undefined;
  const [first = '', ...rest] = name.split('/');
  const namesRegistry = rest.length > 0 && (/[.:A-Z]/.test(first) || first === 'localhost');
  const path = namesRegistry ? rest : [first, ...rest];
  if ((namesRegistry && !REGISTRY.test(first)) || !path.every((part) => COMPONENT.test(part))) return undefined;

  const registry = !namesRegistry || first === 'index.docker.io' ? DOCKER_HUB : first;
  const official = registry === DOCKER_HUB && path.length === 1;
  return { registry, repository: [...(official ? ['library'] : []), ...path].join('/'), tag, digest };
}

export function parseReference(text: string): Reference {
  const reference = tryParseReference(text);
  if (reference) return reference;
  throw new StowageError(`"${text}" is not a valid image reference`, {
    code: 'invalid-value',
    hint: 'The form is [REGISTRY/]NAME[:TAG], with the name in lower case.',
  });
}

/** The reference as people write it: `nginx:1`, not `docker.io/library/nginx:1`. */
export function formatReference({ registry, repository, tag, digest }: Reference): string {
  const name = registry === DOCKER_HUB ? repository.replace(/^library\/(?=[^/]+$)/, '') : `${registry}/${repository}`;
  return `${name}${tag ? `:${tag}` : ''}${digest ? `@${digest}` : ''}`;
}
