import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { openRegistries } from '../../../src/clients/registry/index.ts';
import { scratch } from '../../support/files.ts';

const PAGES = {
  '/v2/': [{}],
  '/v2/paged/tags/list': [{ tags: ['1.0.0'] }, '</v2/paged/tags/list?last=1.0.0>; rel="next"'],
  '/v2/paged/tags/list?last=1.0.0': [{ tags: ['2.0.0'] }],
  '/v2/empty/tags/list': [{ tags: null }],
  '/v2/odd/tags/list': [{ tags: 'all' }],
};

test('tags are read from every page, and a repository that is missing has none', async () => {
  const server = createServer(({ url }, answer) => {
    const [body, link] = PAGES[url] ?? [];
    answer.writeHead(body ? 200 : 404, link ? { link } : {}).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const registries = openRegistries({ configFolder: scratch(), env: {} });
  const tagsOf = (name) => registries.repository(`127.0.0.1:${server.address().port}/${name}`).tags();

  expect(await Promise.all(['paged', 'empty', 'missing'].map(tagsOf))).toEqual([['1.0.0', '2.0.0'], [], []]);
  await expect(tagsOf('odd')).rejects.toThrow('tags must be a list');
});
