import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { defaultsFrom } from '../../../src/actions/app/defaults.ts';
import { readEnvironment } from '../../../src/actions/environment.ts';
import { givenCredentials } from '../../../src/actions/inputs/credentials.ts';
import { chooseTypedValues } from '../../../src/actions/inputs/typed-values.ts';
import { commands } from '../../../src/cli/app/commands/index.ts';
import { openRuntime } from '../../../src/index.ts';
import { sampleBundle, withParameters } from '../../support/bundle.ts';
import { scratch } from '../../support/files.ts';

const SHOP = `name: shop
version: 1.0.0
---
services:
  web: { image: "web:\${web.tag}", command: "\${args}", environment: { DEBUG: "\${debug}" } }
---
web: { tag: 1 }
args: [a]
debug: false
`;

function user(options) {
  const folder = scratch({ 'shop.dockerapp': SHOP });
  return { folder, shop: join(folder, 'shop.dockerapp'), runtime: openRuntime({ config: scratch(), ...options }) };
}

test('a runtime has a method for each command of docker-app, and no other', async () => {
  const { claims: _, ...methods } = user().runtime;
  const shapeOf = (member) => (typeof member === 'function' ? [] : Object.keys(member).sort());
  const listed = await Promise.all(Object.values(commands).map((load) => load()));
  expect(Object.fromEntries(Object.entries(methods).map(([name, member]) => [name, shapeOf(member)]))).toEqual(
    Object.fromEntries(listed.map((each) => [each.name(), each.commands.map((child) => child.name()).sort()])),
  );
});

test('the verbs on packages give what they made or found', async () => {
  const { folder, shop, runtime } = user();
  expect(await runtime.init('new', { folder })).toEqual({ path: join(folder, 'new.dockerapp'), attachments: [] });
  expect(await runtime.validate(shop)).toEqual({ application: shop, warnings: [] });
  expect(await runtime.inspect(shop, { set: ['web.tag=2'] })).toMatchObject({
    kind: 'package',
    summary: { services: [{ name: 'web', image: 'web:2' }] },
  });
  expect(existsSync(join((await runtime.helm(shop, { folder })).path, 'Chart.yaml'))).toBe(true);
  expect(await runtime.fork(shop, 'copy', { folder })).toEqual({ path: join(folder, 'copy.dockerapp') });

  expect(await runtime.split(shop)).toEqual({ path: shop });
  expect(await runtime.merge(shop, { dryRun: true })).toEqual({ path: shop, text: SHOP });
  expect(statSync(shop).isDirectory()).toBe(true);
  await runtime.merge(shop);
  expect(readFileSync(shop, 'utf8')).toBe(SHOP);
});

describe('values as an object', () => {
  test('render as the same values in a list do', async () => {
    const { shop, runtime } = user();
    const expected = await runtime.render(shop, { set: ['web.tag=2', 'args=[x, "y, z"]', 'debug=true'] });
    expect(expected).toMatch(/y, z.*DEBUG: "true".*web:2/s);
    const rest = { args: ['x', 'y, z'], debug: true, absent: undefined };
    expect(await runtime.render(shop, { set: { web: { tag: 2 }, ...rest } })).toBe(expected);
    expect(await runtime.render(shop, { set: { 'web.tag': '2', ...rest } })).toBe(expected);
  });

  test.each([
    [{ web: { tga: 2 } }, 'no parameter "web.tga"'],
    [{ wbe: {} }, 'no parameter "wbe"'],
    [{ 'debug=x': 'y' }, 'cannot hold "="'],
  ])('refuse %j', async (set, words) => {
    const { shop, runtime } = user();
    await expect(runtime.render(shop, { set })).rejects.toThrow(words);
  });

  test("keep the keys and the types of a bundle's object", async () => {
    const bundle = withParameters({ labels: { type: 'object' } });
    const labels = { 'a.b': '1', c: 1 };
    const chosen = await chooseTypedValues(bundle, new Map(), { set: { labels } }, () => {}, {
      host: readEnvironment(),
    });
    expect(JSON.parse(chosen.get('labels').value)).toEqual(labels);
  });

  test('give credentials as text, as bytes or from files', async () => {
    const bundle = sampleBundle({ credentials: { a: { env: 'A' }, b: { path: '/b' }, c: { env: 'C' } } });
    const bytes = Buffer.from([0xff, 0]);
    const credentialFiles = { c: join(scratch({ c: 'filed' }), 'c') };
    const scope = { host: readEnvironment() };
    const given = await givenCredentials(bundle, { credentials: { a: 'x=y', b: bytes }, credentialFiles }, scope);
    expect(Object.fromEntries(given)).toEqual({ a: Buffer.from('x=y'), b: bytes, c: Buffer.from('filed') });
    await expect(givenCredentials(bundle, { credentials: { d: '' } }, scope)).rejects.toThrow('has no credential "d"');
  });
});

describe("a runtime's options", () => {
  const kubernetes = { orchestrator: 'kubernetes', kubernetesNamespace: 'staging' };

  test('are the defaults of a call', async () => {
    const { shop, runtime } = user(kubernetes);
    expect(await runtime.render(shop)).toContain('namespace: staging');
    expect(await runtime.render(shop, { orchestrator: undefined })).toContain('namespace: staging');
    expect(await runtime.render(shop, { kubernetesNamespace: 'live' })).toContain('namespace: live');
    expect(await runtime.render(shop, { orchestrator: 'swarm' })).toMatch(/^services:/m);
  });

  test("do not restate an installation's target when they have located its records", () => {
    const { withExpectedTarget } = defaultsFrom({ ...kubernetes, kubeconfig: 'file' });
    expect(withExpectedTarget({}, {})).toEqual({ ...kubernetes, kubeconfig: 'file' });
    expect(withExpectedTarget({}, { clusterStore: {} })).toEqual({ kubeconfig: 'file' });
  });
});
