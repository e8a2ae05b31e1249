import type { Accounts } from '../../src/compose/translate/kubernetes/context.ts';
import { numericId } from '../../src/compose/translate/kubernetes/values.ts';

/** From the texts of `/etc/passwd` and `/etc/group`. Of two lines with one name, the first counts. */
export function parseAccounts(passwd: string, group: string): Accounts {
  const rowsOf = (text: string) =>
    text
      .split('\n')
      .map((line) => line.trim().split(':'))
      .map(([name = '', , id, groupId]) => ({ name, id: numericId(id), groupId: numericId(groupId) }))
      .toReversed();
  const users = rowsOf(passwd).flatMap(({ name, id, groupId }) =>
    id === undefined || groupId === undefined ? [] : [[name, [id, groupId] as const] as const],
  );
  const groups = rowsOf(group).flatMap(({ name, id }) => (id === undefined ? [] : [[name, id] as const]));
  return { users: Object.fromEntries(users), groups: Object.fromEntries(groups) };
}
