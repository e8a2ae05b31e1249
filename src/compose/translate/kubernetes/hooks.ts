import { shellQuoted } from '../../../base/text/shell.ts';
import type { Service } from '../../model.ts';
import type { Context, ServiceContext } from './context.ts';
import type { Container } from './pod-spec.ts';
import { containerSecurity } from './security.ts';
import { ifAny, literal } from './values.ts';

type Hook = NonNullable<Service['post_start']>[number];

/** Each step of `pre_start` is an init container, with the service's mounts and environment. */
export function preStartContainers(context: ServiceContext, own: Container): Container[] {
  const { service } = context;
  const replicas = service.deploy?.replicas ?? service.scale ?? 1;
  return (service.pre_start ?? []).map((hook, index) => {
    const here = context.at('pre_start', index);
    if (!hook.per_replica && (replicas > 1 || service.deploy?.mode === 'global')) {
      here.caution(
        [],
        'runs in each pod on Kubernetes, not once for the service',
        'Make it a service that this one waits for.',
      );
    }
    const variables = [...(hook.environment ?? [])].flatMap(([name, value]) =>
      value === null ? [] : { name, value: literal(value) },
    );
    const inherited = (own.env ?? []).filter(({ name }) => !hook.environment?.has(name));
    const step = {
      ...service,
      image: hook.image ?? service.image,
      user: hook.user ?? (hook.image ? undefined : service.user),
      privileged: hook.privileged,
    };
    const isOwnUser = hook.user === undefined && !hook.image && hook.privileged === service.privileged;
    return {
      name: `pre-start-${index + 1}`,
      image: hook.image ?? own.image,
      imagePullPolicy: own.imagePullPolicy,
      args: hook.command?.map(literal),
      workingDir: hook.working_dir || own.workingDir,
      env: ifAny([...inherited, ...variables]),
      volumeMounts: own.volumeMounts,
      resources: own.resources,
      securityContext: isOwnUser ? own.securityContext : containerSecurity({ ...context, ...here, service: step }),
    };
  });
}

export function lifecycle(context: ServiceContext): Container['lifecycle'] {
  const handler = (key: 'post_start' | 'pre_stop') => {
    const commands = (context.service[key] ?? []).map((hook, index) =>
      hookCommand(context.at(key, index), hook, context.service),
    );
    const [only, other] = commands;
    // A container has one handler of each kind, so several hooks take a shell.
    const command = other
      ? ['/bin/sh', '-c', commands.map((words) => words.map(shellQuoted).join(' ')).join(' && ')]
      : only;
    return command && { exec: { command } };
  };
  return ifAny({ postStart: handler('post_start'), preStop: handler('pre_stop') });
}

function hookCommand({ ignore }: Context, hook: Hook, service: Service): readonly string[] {
  const { command, user, privileged, working_dir, environment } = hook;
  if (user && user !== service.user) ignore(['user'], "The hook runs as the service's user.");
  if (privileged && !service.privileged) ignore(['privileged'], "The hook has the service's rights.");
  const variables = [...(environment ?? [])].flatMap(([name, value]) => (value === null ? [] : `${name}=${value}`));
  const words = variables.length > 0 ? ['env', ...variables, ...command] : command;
  return working_dir ? ['/bin/sh', '-c', 'cd "$0" && exec "$@"', working_dir, ...words] : words;
}
