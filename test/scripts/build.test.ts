import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { afterEach, expect, test, vi } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { bundle } from '../../scripts/build/bundle.ts';
import { warmUp } from '../../scripts/build/code-cache.ts';
import { checkIntegrity, NODE_PACKAGES, pinnedNode } from '../../scripts/build/runtime.ts';
import { substituteModules } from '../../scripts/build/substitutes.ts';
import pinned from '../../scripts/node/package.json' with { type: 'json' };
import { chosen, EXECUTABLES, imagePrefix, ROOT } from '../../scripts/project.ts';
import { scratch } from '../support/files.ts';

afterEach(() => vi.unstubAllEnvs());

test.each([...NODE_PACKAGES])('the lock file pins Node 24 for %s', (platform, name) => {
  expect(pinnedNode(platform)).toEqual({
    name,
    version: pinned.optionalDependencies[name],
    integrity: expect.stringMatching(/^sha512-.{86}==$/),
    file: expect.stringMatching(/^bin\/node(\.exe)?$/),
  });
  expect(pinnedNode(platform).version).toMatch(/^24\./);
});

test('a platform with no Node is refused', () => {
  expect(() => pinnedNode('linux-s390x')).toThrow('pins no Node for linux-s390x. Build for one of linux-x64,');
});

test('a download must match the lock file', () => {
  const integrity = `sha512-${createHash('sha512').update('genuine').digest('base64')}`;
  const node = { ...pinnedNode('linux-arm64'), integrity };
  expect(() => checkIntegrity(Buffer.from('genuine'), node)).not.toThrow();
  expect(() => checkIntegrity(Buffer.from('altered'), node)).toThrow('does not match package-lock.json');
});

test('a bundle has dockerode without gRPC, protobuf, SSH, the request log or import()', async () => {
  const script = await bundle('src/clients/docker/engine.ts');
  expect(script).toContain('node_modules/dockerode/lib/docker.js');
  expect(script.match(/node_modules\/(@grpc|protobufjs|ssh2|debug\/src\/node)|\bimport\(/g)).toBeNull();
});

test.each([
  ['', 'localhost/stowage'],
  ['registry.example.com:5000/team/', 'registry.example.com:5000/team'],
])('REGISTRY=%s reaches the bundle', async (registry, prefix) => {
  vi.stubEnv('REGISTRY', registry);
  const source = `import { CNAB_BASE_IMAGE } from ${JSON.stringify(join(ROOT, 'src/clients/base-images/names.ts'))}; report(CNAB_BASE_IMAGE);`;
  const report = vi.fn();
  runInNewContext(await bundle(join(scratch({ 'main.ts': source }), 'main.ts')), { report });
  expect(report).toHaveBeenCalledWith(`${prefix}/cnab-app-base:${manifest.version}`);
});

test.each(['https://example.com', 'Team', 'example.com/team:1', 'a b', '/'])('REGISTRY=%s is refused', (registry) => {
  expect(() => imagePrefix(registry)).toThrow(`REGISTRY must be the start of an image name, got "${registry}"`);
});

test('no name means all, and an unknown one is refused', () => {
  expect(chosen(['a', 'b'], [])).toEqual(['a', 'b']);
  expect(chosen(['a', 'b'], ['b'])).toEqual(['b']);
  expect(() => chosen(['a', 'b'], ['a', 'c'])).toThrow('cannot build "c". Choose from a, b.');
});

test('a bundle loads a slow module of Node only when it is used', async () => {
  const source = `import { createHash } from 'node:crypto'; report(() => createHash('md5').update('a').digest('hex'));`;
  const [report, require] = [vi.fn(), vi.fn((name) => process.getBuiltinModule(name))];
  runInNewContext(await bundle(join(scratch({ 'main.ts': source }), 'main.ts')), { report, require });
  expect(require).not.toHaveBeenCalled();
  expect(report.mock.calls[0][0]()).toBe('0cc175b9c0f1b6a831c399e269772661');
});

test('a bundle has yaml without its token log', async () => {
  vi.stubEnv('LOG_TOKENS', '1');
  vi.stubEnv('LOG_STREAM', '1');
  const script = await bundle('src/base/yaml/parse.ts');
  const [module, console] = [{}, { log: vi.fn(), dir: vi.fn() }];
  runInNewContext(script, { module, console, process, require: process.getBuiltinModule });
  expect(module.exports.parseYaml({ file: 'a.yaml', text: 'password: hunter2' }).kind).toBe('map');
  expect([...console.log.mock.calls, ...console.dir.mock.calls]).toEqual([]);
});

test.each([
  [{ file: 'src/moved.ts' }, 'src/moved.ts: the build replaces this file, but it is gone'],
  [{ file: 'node_modules/yaml/dist/index.js', reviewed: '1.0.0' }, `not ${manifest.devDependencies.yaml}`],
])('the build fails when a substitute is out of date: %j', (substitute, message) => {
  expect(() => substituteModules([substitute])).toThrow(message);
});

test.each([...EXECUTABLES])(
  'every sample run of %s reaches its end, and so fills its code cache',
  async (name, entry) => {
    const { failures } = await warmUp(name, await bundle(entry, { shortNames: true }), process.execPath, scratch());
    expect(failures).toEqual([]);
  },
);
