import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { deploymentOf } from '../support/deployment.ts';
import { TARGETS } from './support/both-targets.ts';
import { faultyRelay } from './support/faulty-relay.ts';
import { BUSYBOX, eventually } from './support/index.ts';

const idle = (keys) => ({ image: BUSYBOX, command: 'sleep 1000', stop_grace_period: '1s', ...keys });

const release = ({ word = 'one', replicas = 1, others = 1, mount = './site:/srv:ro', secrets = {} } = {}) =>
  deploymentOf(
    stringify({
      services: {
        web: idle({
          configs: ['motd'],
          secrets: ['key'],
          volumes: [mount, './run.sh:/run.sh:ro'],
          deploy: { replicas },
        }),
        other: idle({ environment: { PASSWORD: 'hunter2' }, deploy: { replicas: others } }),
      },
      configs: { motd: { file: './motd' } },
      secrets: { key: { file: './key' } },
    }),
    {
      files: {
        motd: `motd-${word} `,
        key: `key-${word} `,
        'site/index.html': `index-${word} `,
        'site/css/main.css': 'css ',
        'run.sh': '#!/bin/sh\necho ran',
      },
      secrets,
      sensitive: ['hunter2'],
    },
  );

async function deployer(site, relay) {
  const lines = [];
  const target = await site.open(relay, { print: (line) => lines.push(line), warn: () => {} });
  return async (options) => {
    await target.apply(await target.plan(release(options)));
    return lines.splice(0);
  };
}

/** Waits until `web` has one instance, in which the script prints this text. Gives its instances. */
const webPrints = (site, script, text) =>
  eventually(async () => {
    const all = await site.instances('web');
    expect(all).toHaveLength(1);
    expect(await site.exec(all[0], script)).toBe(text);
    return all;
  });

for (const { title, isThere, create } of TARGETS) {
  // A folder is one ConfigMap, but a config for each file.
  const fileObjects = title === 'Swarm' ? 5 : 4;
  describe.skipIf(!isThere())(`upgrades on ${title}`, () => {
    test('restart only what has changed', async () => {
      const site = create();
      const deploy = await deployer(site);
      const script = 'cat /motd /run/secrets/key /srv/index.html /srv/css/main.css; /run.sh';
      const serves = (word) => webPrints(site, script, `motd-${word} key-${word} index-${word} css ran`);

      for (const source of ['./gone.conf', '../outside.conf']) {
        await expect(deploy({ mount: `${source}:/a.conf` })).rejects.toThrow(
          `mounts ${source}, which is not a file in`,
        );
      }
      expect(await site.exists()).toBe(false);

      await deploy();
      await serves('one');
      const other = await eventually(async () => (await site.instances('other')).length > 0 && site.instances('other'));
      for (const word of ['two', 'one']) {
        await deploy({ word });
        await serves(word);
        expect(await site.files()).toHaveLength(fileObjects);
      }

      const web = await serves('one');
      for (let round = 0; round < 10; round++) {
        expect(await deploy()).toEqual([`Nothing changed: ${site.name} is up to date`]);
      }
      expect(await deploy({ replicas: 2 })).toEqual([expect.stringMatching(/^Updating .*web/)]);
      await eventually(async () => expect(await site.instances('web')).toHaveLength(2));
      expect(await site.instances('web')).toContain(web[0]);
      expect(await site.instances('other')).toEqual(other);
    });

    test("keep a secret that was supplied, until the package's own file is", async () => {
      const site = create();
      const deploy = await deployer(site);
      const holds = (value) => webPrints(site, 'cat /run/secrets/key', value);
      await deploy({ others: 0, secrets: { key: 'given' } });
      expect(await deploy({ others: 0 })).toEqual([`Nothing changed: ${site.name} is up to date`]);
      await deploy({ others: 0, word: 'two' });
      await webPrints(site, 'cat /motd', 'motd-two ');
      await holds('given');
      await deploy({ others: 0, secrets: { key: 'key-one ' } });
      await deploy({ others: 0, word: 'three' });
      await holds('key-three ');
    });

    test('outlast busy servers, lost answers and version conflicts', async () => {
      const site = create();
      const calls = new Map();
      let faults = [503, 'lost'];
      let conflicts = 0;
      const relay = await faultyRelay(site.upstream, async (method, url) => {
        if (/_ping|distribution|dryRun/.test(url)) return undefined;
        if (conflicts > 0 && /services\/\w+\/update|deployments\/web/.test(url) && method !== 'GET') {
          conflicts--;
          await site.touch('web');
        }
        const key = `${method} ${url.split('?')[0]}`;
        calls.set(key, (calls.get(key) ?? 0) + 1);
        return faults[calls.get(key) - 1];
      });
      const [shaky, sound] = [await deployer(site, relay), await deployer(site)];
      const dormant = { replicas: 0, others: 0 };
      const upToDate = [`Nothing changed: ${site.name} is up to date`];

      await shaky(dormant);
      expect(await sound(dormant)).toEqual(upToDate);
      calls.clear();
      faults = ['lost', 500];
      await shaky({ ...dormant, word: 'two' });
      expect(await sound({ ...dormant, word: 'two' })).toEqual(upToDate);
      [faults, conflicts] = [[], 2];
      await shaky(dormant);
      expect(conflicts).toBe(0);
      expect(await sound(dormant)).toEqual(upToDate);
      expect(await site.files()).toHaveLength(fileObjects);
    });
  });
}
