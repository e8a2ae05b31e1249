import { expect, test } from 'vitest';
import { translate, web } from './support.ts';

test('a claim has no two versions writing to it, unless many nodes may', () => {
  const keys = 'volumes: [data:/a, data:/b], deploy: {replicas: 2, update_config: {order: start-first}}';
  const once = web(keys, 'volumes: {data: {}}');
  expect(once.workload.spec.strategy).toEqual({ type: 'Recreate' });
  expect(once.pod.volumes).toEqual([{ name: 'claim-shop-data', persistentVolumeClaim: { claimName: 'shop-data' } }]);
  expect(once.warned).toEqual(['deploy.replicas', 'deploy.update_config.order']);

  const many = web(
    keys,
    'volumes: {data: {x-kubernetes: {access_mode: ReadWriteMany, storage_size: 5Gi, storage_class: nfs}}}',
  );
  expect([many.workload.spec.strategy.type, many.pod.affinity, many.warned]).toEqual(['RollingUpdate', undefined, []]);
  expect(many.all[0].spec).toEqual({
    accessModes: ['ReadWriteMany'],
    storageClassName: 'nfs',
    resources: { requests: { storage: '5Gi' } },
  });
});

test('services that share claims, even through a third, go to one node', () => {
  const mounts = { a: 'x:/x', b: 'x:/x, y:/y', c: 'y:/y', d: 'z:/z' };
  const services = Object.entries(mounts).map(([key, volumes]) => `${key}: {image: a, volumes: [${volumes}]}`);
  const { find } = translate(`services: {${services}}\nvolumes: {x: {}, y: {}, z: {}}`);
  const groups = Object.keys(mounts).map((key) => {
    const { metadata, spec } = find('Deployment', key).spec.template;
    const [{ labelSelector }] = spec.affinity.podAffinity.requiredDuringSchedulingIgnoredDuringExecution;
    expect(metadata.labels).toMatchObject(labelSelector.matchLabels);
    return labelSelector.matchLabels['stowage.io/claim'];
  });
  expect(groups).toEqual(['shop-x', 'shop-x', 'shop-x', 'shop-z']);
});

test('external objects are listed and not made', () => {
  const rest =
    'volumes: {v: {external: true}}\nsecrets: {s: {external: true, name: tls.web, x-kubernetes: {key: tls.key}}}';
  const { names, external } = web('volumes: [v:/v], secrets: [s]', rest);
  expect(names).toEqual(['Service/web', 'Deployment/web']);
  expect(external).toEqual([
    { kind: 'Secret', name: 'tls.web', key: 'tls.key', path: ['secrets', 's'] },
    { kind: 'PersistentVolumeClaim', name: 'v', path: ['volumes', 'v'] },
  ]);
});

test('a config keeps its bytes, and has a limit', () => {
  const mapOf = (content) => web('configs: [c]', 'configs: {c: {file: ./c}}', { files: { c: content } }).all[0];
  expect(mapOf('\ufeffé\r\n').data).toEqual({ c: '\ufeffé\r\n' });
  expect(mapOf(Buffer.from([0xff, 0])).binaryData).toEqual({ c: '/wA=' });
  expect(() => mapOf(Buffer.alloc(1024 * 1024 + 1))).toThrow('configs.c is too large');
});

const withSecret = (inputs) => web('secrets: [pin]', 'secrets: {pin: {file: ./pin}}', inputs);

test("a secret's checksum follows its value, under a salt that pods do not show", () => {
  const first = withSecret({ secrets: { pin: '1234' }, salt: 'pepper' });
  const upgrade = (secrets) => withSecret({ secrets, salt: 'other', liveSecret: (name) => first.find('Secret', name) });
  expect(JSON.stringify(first.workload)).not.toContain('pepper');
  expect(withSecret({ secrets: { pin: '1234' }, salt: 'other' }).annotations).not.toEqual(first.annotations);
  expect(upgrade({ pin: '1234' }).all).toEqual(first.all);
  expect(upgrade({}).all).toEqual(first.all);
  expect(upgrade({ pin: '4321' }).annotations).not.toEqual(first.annotations);
});

test('without a salt, pods say nothing of a secret', () => {
  expect(withSecret({ files: { pin: '1234' }, salt: undefined }).annotations).toEqual({
    'stowage.io/secrets-0': '0.1.0',
  });
});

test('a secret with no value stops an install, and is left to the reader of manifests', () => {
  expect(() => withSecret({})).toThrow('--credential-file pin=PATH');
  const { names, warnings } = withSecret({ suppliedSecret: undefined });
  expect(names).not.toContain('Secret/shop-pin');
  expect(warnings).toEqual([expect.stringContaining('kubectl create secret generic shop-pin --from-file pin=PATH')]);
});

test('a login becomes a pull secret, which an upgrade without one keeps', () => {
  const first = web('', '', { login: { username: 'a', password: 'b' } });
  expect(first.pod.imagePullSecrets).toEqual([{ name: 'shop-registry-logins' }]);
  expect(JSON.parse(atob(first.all[0].data['.dockerconfigjson']))).toEqual({
    auths: { 'https://index.docker.io/v1/': { username: 'a', password: 'b', auth: 'YTpi' } },
  });
  expect(web('', '', { liveSecret: (name) => first.find('Secret', name) }).all).toEqual(first.all);
});

test('an entry that someone added to a Secret is not taken for its value', () => {
  const liveSecret = () => ({ metadata: {}, data: { added: 'YQ==', pin: 'Yg==' } });
  expect(withSecret({ liveSecret }).all[0].data).toEqual({ pin: 'Yg==' });
});

test("a claim is handed to the user's group", () => {
  const { pod } = web('user: "5:6", volumes: [data:/data]', 'volumes: {data: {}}');
  expect(pod.securityContext).toEqual({ fsGroup: 6, fsGroupChangePolicy: 'OnRootMismatch' });
});

test.each([
  ['', undefined, ['stowage-open', 'stowage-folders']],
  ['cap_drop: [ALL], security_opt: [no-new-privileges]', 7, ['stowage-folders']],
])(
  "the claim of a folder, which others share, gets a user's group only if no root may open it: %j",
  (keys, group, steps) => {
    const { pod } = web(`user: "7", volumes: [./data/web:/data], ${keys}`);
    expect([pod.securityContext?.fsGroup, pod.initContainers.map(({ name }) => name)]).toEqual([group, steps]);
  },
);

test('a service that gains a folder can still write to the volume that it had', () => {
  const groups = (volumes) => web(`user: "7", volumes: [${volumes}]`, 'volumes: {old: }').pod.securityContext;
  expect(groups('old:/old').fsGroup).toBe(7);
  expect(groups('old:/old, ./data:/data')).toEqual({ supplementalGroups: [7] });
});
