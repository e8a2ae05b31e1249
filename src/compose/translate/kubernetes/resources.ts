import { USE_GENERIC } from '../service-keys.ts';
import { ignoreUnread, type ServiceContext } from './context.ts';
import { isQualifiedName } from './names.ts';
import type { Container } from './pod-spec.ts';
import { byteQuantity, ifAny } from './values.ts';

export function resources(context: ServiceContext): Container['resources'] {
  const { deploy, cpus, mem_limit, mem_reservation } = context.service;
  const { limits, reservations } = deploy?.resources ?? {};
  const here = context.at('deploy', 'resources');
  ignoreUnread(here.at('limits'), limits, { cpus: true, memory: true, pids: '' });
  ignoreUnread(here.at('reservations'), reservations, {
    cpus: true,
    memory: true,
    generic_resources: true,
    devices: USE_GENERIC,
  });

  const most: Record<string, string> = {};
  const least: Record<string, string> = {};
  const set = (name: string, format: (amount: number) => string, limit = 0, request = 0) => {
    if (limit > 0) most[name] = format(limit);
    // Kubernetes would reserve the whole limit where no request is given. Swarm reserves nothing.
    if (limit > 0 || request > 0) least[name] = format(request);
    if (limit > 0 && request > limit) here.fail([], `reserves more ${name} than its limit`, 'Raise the limit.');
  };
  set('cpu', String, limits?.cpus ?? cpus, reservations?.cpus);
  set('memory', byteQuantity, limits?.memory ?? mem_limit, reservations?.memory ?? mem_reservation);
  reservations?.generic_resources?.forEach(({ discrete_resource_spec: { kind = '', value } = {} }, index) => {
    if (kind.includes('/') && isQualifiedName(kind)) set(kind, String, value, value);
    else here.ignore(['reservations', 'generic_resources', index], 'Its kind needs a domain, as in nvidia.com/gpu.');
  });
  return ifAny({ limits: ifAny(most), requests: ifAny(least) });
}
