import { expect, test } from 'vitest';
import { ownerOf } from '../../src/actions/drivers/image-user.ts';

const FILES = {
  '/etc/passwd': 'root:x:0:0::/root:/bin/sh\napp:x:1000:1001::/home/app:/bin/sh\n',
  '/etc/group': 'root:x:0:\nstaff:x:50:app\n',
};

test.each([
  [undefined, 0, 0],
  ['65532', 65532, 0],
  ['1000', 1000, 1001],
  ['7:8', 7, 8],
  ['app', 1000, 1001],
  ['app:staff', 1000, 50],
  ['app:9', 1000, 9],
  ['7:staff', 7, 50],
  ['nobody:none', 0, 0],
])('the user %s is %d:%d', async (user, uid, gid) => {
  expect(await ownerOf(user, async (path) => FILES[path])).toEqual({ uid, gid });
});
