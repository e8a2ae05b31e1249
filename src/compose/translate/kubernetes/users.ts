import { own } from '../../../base/json/value.ts';
import type { KeyPath } from '../../model.ts';
import type { Accounts, ServiceContext } from './context.ts';
import { numericId } from './values.ts';

const USE_NUMBER = 'Give the number: the image is not known here, so the name cannot be looked up.';

export interface User {
  readonly uid?: number;
  readonly gid?: number;
}

/** A step of `pre_start` may have another image, of which nothing is known. */
const accountsOf = ({ project, options, key, service }: ServiceContext): Accounts | undefined =>
  service.image === project.services.get(key)?.image ? options.imageFacts?.(key)?.accounts : undefined;

const groupNumber = (context: ServiceContext, group: string) =>
  numericId(group) ?? own(accountsOf(context)?.groups ?? {}, group);

/** The numbers for `USER` or `USER:GROUP`, as far as they are known. */
export function resolveUser(context: ServiceContext, text = ''): User {
  const [name = '', group] = text.split(':');
  const isNamed = name !== '' && numericId(name) === undefined;
  const [uid, ownGroup] = isNamed ? (own(accountsOf(context)?.users ?? {}, name) ?? []) : [numericId(name)];
  return { uid, gid: group ? groupNumber(context, group) : ownGroup };
}

/** The same for the service's `user`, with a complaint about a name that has no number. */
export function checkedUser(context: ServiceContext): User {
  const { user = '' } = context.service;
  const [name, group] = user.split(':');
  const { uid, gid } = resolveUser(context, user);
  if (name && uid === undefined) unknownName(context, ['user'], 'user', name);
  else if (group && gid === undefined) {
    if (accountsOf(context)) unknownName(context, ['user'], 'group', group);
    else context.caution(['user'], 'names a group, which is ignored on Kubernetes', USE_NUMBER);
  }
  return { uid, gid };
}

export const addedGroups = (context: ServiceContext): number[] | undefined =>
  context.service.group_add?.flatMap(
    (group, index) => groupNumber(context, group) ?? unknownName(context, ['group_add', index], 'group', group) ?? [],
  );

/** Docker does not start such a container either. */
function unknownName(context: ServiceContext, path: KeyPath, kind: 'user' | 'group', name: string): undefined {
  if (!accountsOf(context)) return context.ignore(path, USE_NUMBER);
  return context.fail(path, `names the ${kind} "${name}", which the image does not have`, 'Give its number.');
}
