export interface Owner {
  readonly uid: number;
  readonly gid: number;
}

/**
 * The numbers behind an image's `USER`, found as the engine finds them. `read` gives a file of the image. A name that
 * the image lacks counts as root, and it is left to the engine to refuse it.
 */
export async function ownerOf(user: string | undefined, read: (path: string) => Promise<string>): Promise<Owner> {
  const [name = '', group = ''] = (user ?? '').split(':');
  const entryOf = async (file: string, key: string) =>
    (await read(file))
      .split('\n')
      .map((line) => line.trim().split(':'))
      .find((fields) => fields[isNumber(key) ? 2 : 0] === key);
  const account = name && !(isNumber(name) && group) ? await entryOf('/etc/passwd', name) : undefined;
  const uid = isNumber(name) ? name : account?.[2];
  if (!group) return { uid: Number(uid) || 0, gid: Number(account?.[3]) || 0 };
  const gid = isNumber(group) ? group : (await entryOf('/etc/group', group))?.[2];
  return { uid: Number(uid) || 0, gid: Number(gid) || 0 };
}

const isNumber = (text: string) => /^\d+$/.test(text);
