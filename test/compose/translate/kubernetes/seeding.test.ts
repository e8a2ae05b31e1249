import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { scratch } from '../../../support/files.ts';
import { web } from './support.ts';

const VOLUMES = 'volumes: {data: {}, shown: {x-kubernetes: {access_mode: ReadOnlyMany}}}';
const withVolume = (keys, facts) => web(`volumes: [data:/data], ${keys}`, VOLUMES, { imageFacts: () => facts });
const ACCOUNTS = { users: { app: [101, 102] }, groups: { staff: 50 } };

test('named and anonymous volumes are filled, unless they say nocopy or cannot be written', () => {
  const { pod } = web('volumes: ["data:/a:ro", /b, "data:/c:nocopy", shown:/d, /srv:/e]', VOLUMES);
  const [{ args, volumeMounts }] = pod.initContainers;
  expect(args).toEqual(['/a', '/.stowage/0', '/b', '/.stowage/1']);
  expect(volumeMounts.map(({ readOnly }) => readOnly)).toEqual([undefined, undefined]);
});

test('root does it, except for a service that meets the level restricted', () => {
  expect(withVolume('user: "7"').pod.initContainers[0].securityContext.runAsUser).toBe(0);
  const { pod, container } = withVolume('user: "7", cap_drop: [ALL], security_opt: [no-new-privileges]');
  expect(pod.initContainers[0].securityContext).toEqual(container.securityContext);
});

test("an image with no shell gets a warning, and its user the pod's group", () => {
  const { pod, warned } = withVolume('', { hasShell: false, user: 'app', accounts: ACCOUNTS });
  expect([pod.initContainers, pod.securityContext.fsGroup, warned]).toEqual([undefined, 102, ['volumes']]);
});

test('names of users and groups come from the image', () => {
  const { pod, container } = withVolume('user: app, group_add: [staff]', { accounts: ACCOUNTS });
  expect(container.securityContext).toEqual({ runAsUser: 101, runAsGroup: 102, runAsNonRoot: true });
  expect(pod.securityContext.supplementalGroups).toEqual([50]);
  expect(() => withVolume('user: constructor', { accounts: ACCOUNTS })).toThrow('which the image does not have');
});

const [program, ...words] = withVolume('').pod.initContainers[0].command;
const IMAGE = { 'image/a b': 'a', 'image/.hidden': 'b', 'image/deep/er/file': 'c' };
const COPIED = ['.hidden', 'a b', 'deep', 'deep/er', 'deep/er/file'];

async function seed(files, { pods = 1, prepare = () => {} } = {}) {
  const root = scratch(files);
  const volume = join(root, 'volume');
  mkdirSync(volume, { recursive: true });
  prepare(root);
  await Promise.all(Array.from({ length: pods }, () => execa(program, [...words, join(root, 'image'), volume])));
  return { volume, entries: readdirSync(volume, { recursive: true }).sort() };
}

test("a new disk gets the image's files and mode, and loses its lost+found", async () => {
  const prepare = (root) => {
    mkdirSync(join(root, 'volume/lost+found'));
    chmodSync(join(root, 'image'), 0o750);
  };
  const { volume, entries } = await seed(IMAGE, { prepare });
  expect([entries, statSync(volume).mode & 0o7777]).toEqual([COPIED, 0o750]);
});

test('a volume with anything in it stays as it is, and so does one for which the image has nothing', async () => {
  expect((await seed({ ...IMAGE, 'volume/.data': '' })).entries).toEqual(['.data']);
  expect((await seed({ other: '' })).entries).toEqual([]);
});

test.each([
  ['copying', { 'volume/.stowage-copy-1/.stowage-copy/a b': 'half' }],
  ['moving', { 'volume/a b': 'a', 'volume/.stowage-copy/.hidden': 'b', 'volume/.stowage-copy/deep/er/file': 'c' }],
])('a pod that was killed while %s is made up for', async (_step, left) => {
  const { volume, entries } = await seed({ ...IMAGE, ...left });
  expect([entries, readFileSync(join(volume, 'a b'), 'utf8')]).toEqual([COPIED, 'a']);
});

test('pods that start together make one whole copy', { repeats: 4 }, async () => {
  expect((await seed(IMAGE, { pods: 4 })).entries).toEqual(COPIED);
});

test('an image is not searched for a shell that nothing needs', () => {
  let isAsked = false;
  const facts = Object.defineProperty({}, 'hasShell', { get: () => (isAsked = true) });
  web('', '', { imageFacts: () => facts });
  expect(isAsked).toBe(false);
  withVolume('', facts);
  expect(isAsked).toBe(true);
});
