import { type Context, ignoreUnread, type ServiceContext } from './context.ts';
import { selectorOf } from './labels.ts';
import { metadata } from './metadata.ts';
import { hostName } from './names.ts';

const ATTACHMENT_KEYS = {
  aliases: true,
  driver_opts: '',
  ipv4_address: '',
  ipv6_address: '',
  gw_priority: '',
  interface_name: '',
  link_local_ips: '',
  mac_address: '',
  priority: '',
} as const;

/** A headless Service for the service's name and for each alias. It resolves to the pods, so every port is open. */
export function addHostNames(context: ServiceContext): void {
  const { key, service, options } = context;
  const add = (here: Context, wanted: string) => {
    const name = hostName(wanted);
    if (name !== wanted.toLowerCase()) {
      here.caution(
        [],
        `has the host name ${name} on Kubernetes, which does not allow "${wanted}"`,
        `Connect to ${name}.`,
      );
    }
    here.add({
      apiVersion: 'v1',
      kind: 'Service',
      metadata: metadata(here, name, undefined, key),
      spec: { clusterIP: 'None', selector: selectorOf(options.installation, key) },
    });
  };
  add(context, key);
  for (const [network, attachment] of service.networks ?? []) {
    const here = context.at('networks', network);
    ignoreUnread(here, attachment, ATTACHMENT_KEYS);
    for (const [index, alias] of (attachment.aliases ?? []).entries()) add(here.at('aliases', index), alias);
  }
}
