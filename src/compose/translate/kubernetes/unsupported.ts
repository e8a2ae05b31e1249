import { overruledInService } from '../overruled.ts';
import { overruledKeys } from '../service.ts';
import { serviceKeysOn } from '../service-keys.ts';
import { ignoreUnread, type ServiceContext } from './context.ts';

const SERVICE_KEYS = serviceKeysOn('kubernetes');

/** Warns of the keys of a service that no part of the translation reads. Each part warns of its own. */
export function ignoreUnsupported(context: ServiceContext): void {
  const { service, ignore } = context;
  ignoreUnread(context, service, SERVICE_KEYS);
  for (const [key, hint] of overruledKeys(service)) if (key !== 'pids_limit') ignore([key], hint);
  for (const [path, hint] of overruledInService(service)) ignore(path, hint);
  if (!/^((SIG)?TERM|15|)$/i.test(service.stop_signal ?? '')) ignore(['stop_signal'], 'Set STOPSIGNAL in the image.');
  ignoreUnread(context.at('deploy'), service.deploy, {
    mode: true,
    replicas: true,
    labels: true,
    update_config: true,
    rollback_config: '',
    resources: true,
    restart_policy: true,
    placement: true,
    endpoint_mode: true,
  });
}
