import { supports } from './features.ts';
import type { Privileges } from './spec.ts';

const LABEL_PARTS = new Map([
  ['user', 'User'],
  ['role', 'Role'],
  ['type', 'Type'],
  ['level', 'Level'],
]);

/** What one entry of `security_opt` is on Swarm. Nothing if the engine has no word for it. */
export function privilegeOf(option: string, apiVersion?: string): Privileges | undefined {
  const [, name, value = 'true'] = /^([^:=]*)(?:[:=](.*))?$/s.exec(option) ?? [];
  if (name === 'label') {
    const [, part = '', text] = /^(\w+):(.+)$/s.exec(value) ?? [];
    const field = LABEL_PARTS.get(part);
    if (value === 'disable') return { SELinuxContext: { Disable: true } };
    return field ? { SELinuxContext: { [field]: text } } : undefined;
  }
  if (apiVersion && !supports(apiVersion, 'security_opt')) return undefined;
  if (name === 'no-new-privileges' && /^(true|false)$/.test(value)) return { NoNewPrivileges: value === 'true' };
  if (name === 'seccomp' && value === 'unconfined') return { Seccomp: { Mode: 'unconfined' } };
  if (name === 'seccomp' && value === 'builtin') return { Seccomp: { Mode: 'default' } };
  if (name === 'apparmor' && value === 'unconfined') return { AppArmor: { Mode: 'disabled' } };
  return name === 'apparmor' && value === 'docker-default' ? { AppArmor: { Mode: 'default' } } : undefined;
}

export function privileges(options: readonly string[], apiVersion: string): Privileges {
  const all = options.flatMap((option) => privilegeOf(option, apiVersion) ?? []);
  const labels = all.flatMap(({ SELinuxContext }) => SELinuxContext ?? []);
  return Object.assign({}, ...all, labels.length > 0 && { SELinuxContext: Object.assign({}, ...labels) });
}
