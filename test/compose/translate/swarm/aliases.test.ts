import { expect, test } from 'vitest';
import { attachments } from '../../../../src/compose/translate/swarm/networks.ts';
import { unsupportedKeys } from '../../../../src/compose/translate/swarm/unsupported.ts';
import { deploymentOf } from '../../../support/deployment.ts';

const { project } = deploymentOf(`services:
  my_db: {image: a, container_name: shop-db, hostname: dbhost, domainname: shop.test, networks: [default, back]}
  app: {image: a, hostname: "{{.Node.Hostname}}", links: ["my_db:database", "my_db:cache"]}
  cache: {image: a, hostname: cache}
networks: {back: {}}`);

const aliasesOf = (key) =>
  attachments({ project, stack: 's', key, service: project.services.get(key) }).map(({ Aliases }) => Aliases);

test("a container's names are aliases on all its networks, and a link's on those that both share", () => {
  const own = ['dbhost', 'dbhost.shop.test', 'shop-db'];
  expect(aliasesOf('my_db')).toEqual([
    ['my_db', ...own],
    ['my_db', 'database', ...own],
  ]);
  expect([aliasesOf('app'), aliasesOf('cache')]).toEqual([[['app']], [['cache']]]);
});

test("a link cannot take another service's name", () => {
  expect(unsupportedKeys(project).map(({ message }) => message)).toEqual(['services.app.links[1] is ignored on Swarm']);
});
