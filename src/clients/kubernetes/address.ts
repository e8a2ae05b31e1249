/** A collection of objects, or with a name, one of them. */
export interface Address {
  /** Such as `v1` or `apps/v1`. */
  readonly apiVersion: string;
  /** The plural that paths and roles use, such as `deployments`. */
  readonly resource: string;
  readonly namespace?: string;
  readonly name?: string;
}

export function pathOf({ apiVersion, resource, namespace, name }: Address): string {
  const steps = [...(namespace ? ['namespaces', namespace] : []), resource, ...(name ? [name] : [])];
  return `/${apiVersion.includes('/') ? 'apis' : 'api'}/${apiVersion}/${steps.map(encodeURIComponent).join('/')}`;
}

/** In the words of a role: `deployments.apps "web" in the namespace shop`. */
export function describeAddress({ apiVersion, resource, namespace, name }: Address): string {
  const group = apiVersion.includes('/') ? `.${apiVersion.split('/')[0]}` : '';
  return `${resource}${group}${name ? ` "${name}"` : ''}${namespace ? ` in the namespace ${namespace}` : ''}`;
}
