import { expect, test } from 'vitest';
import { openSwarm } from '../../../invocation/swarm/index.ts';

const engineThat = (dial, apiVersion = '1.47') => ({
  host: 'unix:///test.sock',
  apiVersion,
  client: { modem: { dial } },
});
const inState =
  (LocalNodeState) =>
  ({ path }, answer) =>
    path === '/info?'
      ? answer(null, { Swarm: { LocalNodeState, ControlAvailable: false } })
      : answer(Object.assign(new Error('This node is not a swarm manager.'), { statusCode: 503 }));

test.each([
  ['is not a Swarm manager. Run "docker swarm init" there', engineThat(inState('inactive'))],
  ['is a Swarm worker. Name a manager', engineThat(inState('active'))],
  ['is in a locked swarm. Run "docker swarm unlock"', engineThat(inState('locked'))],
  ['is too old (API 1.40). Upgrade it', engineThat(inState('active'), '1.40')],
  ['failed: socket hang up', engineThat((_, answer) => answer(new Error('socket hang up')))],
])('says in one line that the engine %s', async (words, engine) => {
  const error = await openSwarm({ engine, installation: 'shop' }).catch((thrown) => thrown);
  expect(error.name).toBe('StowageError');
  expect(error.message.split('\n')).toEqual([expect.stringContaining(`at unix:///test.sock ${words}`)]);
});
