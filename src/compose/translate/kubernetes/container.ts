import { tryParseReference } from '../../images/reference.ts';
import type { ServiceContext } from './context.ts';
import type { Mounted } from './grants.ts';
import { validName } from './names.ts';
import type { Container } from './pod-spec.ts';
import { containerPorts } from './ports.ts';
import { probes } from './probes.ts';
import { resources } from './resources.ts';
import { containerSecurity } from './security.ts';
import { ifAny, ifTrue, literal } from './values.ts';

export function container(context: ServiceContext, mounted: readonly Mounted[]): Container {
  const { key, service } = context;
  return {
    name: validName(key),
    image: image(context) ?? '',
    imagePullPolicy: pullPolicy(context),
    command: words(context, 'entrypoint'),
    args: words(context, 'command'),
    workingDir: service.working_dir || undefined,
    env: environment(context),
    ports: containerPorts(context),
    volumeMounts: ifAny(mounted.map(({ volume, mount }) => ({ name: volume.name, ...mount }))),
    resources: resources(context),
    ...probes(context),
    securityContext: containerSecurity(context),
    stdin: ifTrue(service.stdin_open),
    tty: ifTrue(service.tty),
  };
}

function image({ service: { image }, fail }: ServiceContext): string | undefined {
  if (!image)
    return fail(
      [],
      'needs an image',
      'Kubernetes builds nothing: build and push the image, and name it under "image".',
    );
  return tryParseReference(image) ? image : fail(['image'], `is not a valid image reference: "${image}"`);
}

/** Always written: by default Kubernetes cannot start a `latest` image that is on the node and in no registry. */
function pullPolicy({ service: { pull_policy = 'missing' }, ignore }: ServiceContext): Container['imagePullPolicy'] {
  if (pull_policy === 'always') return 'Always';
  if (pull_policy === 'never') return 'Never';
  if (pull_policy !== 'missing' && pull_policy !== 'if_not_present')
    ignore(['pull_policy'], 'Use always, never or missing.');
  return 'IfNotPresent';
}

function words({ service, ignore }: ServiceContext, key: 'entrypoint' | 'command'): string[] | undefined {
  return service[key]?.length === 0
    ? ignore([key], "An empty one does not clear the image's.")
    : service[key]?.map(literal);
}

function environment({ service, ignore, caution }: ServiceContext): Container['env'] {
  const variables = [...(service.environment ?? [])].flatMap(([name, value]) => {
    const path = ['environment', name];
    if (value === null) return [];
    if (!/^(?!\.\.|\.$)[a-z_.-][\w.-]*$/i.test(name)) {
      return ignore(path, 'A name has letters, digits, ".", "_" and "-", and starts with no digit.') ?? [];
    }
    if (/\{\{-?\s*\.(Service|Node|Task)\./.test(value))
      caution(path, 'holds a Swarm template, which stays text on Kubernetes');
    return [{ name, value: literal(value) }];
  });
  // Sorted, so that moving a line restarts nothing.
  return ifAny(variables.sort((a, b) => (a.name < b.name ? -1 : 1)));
}
