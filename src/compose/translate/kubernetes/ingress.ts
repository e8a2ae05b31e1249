import type { Service } from '../../model.ts';
import type { ServiceContext } from './context.ts';
import { selectorOf } from './labels.ts';
import { declaredListeners } from './listening.ts';
import { metadata, usableEntries } from './metadata.ts';
import { hostName, validName } from './names.ts';
import { ifAny } from './values.ts';

export const EVERY_HOST = '*';
/** Each host repeats every path, so a small file could ask for millions. */
const MOST_ROUTES = 500;

/** An item of `hosts` may have a path of its own, as in `example.com/api`. */
export function splitHost(item: string): { host: string; path?: string } {
  const slash = item.indexOf('/');
  return slash < 0 ? { host: item } : { host: item.slice(0, slash), path: item.slice(slash) };
}

/** The container's port to which a service's Ingress leads, if it has one. */
export function ingressPortOf(service: Service): number | undefined {
  const { ingress } = service['x-kubernetes'] ?? {};
  return ingress && (ingress.port ?? declaredListeners(service).find(({ protocol }) => protocol === 'tcp')?.port);
}

/** It has a Service of its own, since that of the host name may have no ports, or lead to pods that are not ready. */
export function addIngress(context: ServiceContext): undefined {
  const { key, service, options } = context;
  const { ingress } = service['x-kubernetes'] ?? {};
  if (!ingress) return;
  const here = context.at('x-kubernetes', 'ingress');
  const port = ingressPortOf(service);
  if (!port) return here.fail([], 'has no port to lead to', 'List the port under "expose".');

  if ((ingress.hosts?.length || 1) * (ingress.paths?.length || 1) > MOST_ROUTES)
    return here.fail([], `has more than the limit of ${MOST_ROUTES} pairs of a host and a path`);

  const name = hostName(`${key}-ingress`);
  here.add({
    apiVersion: 'v1',
    kind: 'Service',
    metadata: metadata(here, name, undefined, key),
    spec: {
      selector: selectorOf(options.installation, key),
      ports: [{ name: 'http', protocol: 'TCP', port, targetPort: port }],
    },
  });

  const backend = { service: { name, port: { number: port } } };
  const paths = ifAny(ingress.paths) ?? ['/'];
  const rules = (ifAny(ingress.hosts) ?? [EVERY_HOST]).map(splitHost).map(({ host, path: own }) => ({
    host: host === EVERY_HOST ? undefined : host,
    http: { paths: (own ? [own] : paths).map((path) => ({ path, pathType: 'Prefix' as const, backend })) },
  }));
  const { tls_secret, tls = Boolean(tls_secret) } = ingress;
  if (tls_secret && !tls) here.ignore(['tls_secret'], '"tls" is false.');
  const certificate = { hosts: ifAny(rules.flatMap(({ host }) => host ?? [])), secretName: tls_secret || undefined };
  here.add({
    apiVersion: 'networking.k8s.io/v1',
    kind: 'Ingress',
    metadata: {
      ...metadata(here, validName(key), undefined, key),
      annotations: ifAny(usableEntries(here.at('annotations'), ingress.annotations)),
    },
    spec: { ingressClassName: ingress.class || undefined, tls: tls ? [certificate] : undefined, rules },
  });
}
