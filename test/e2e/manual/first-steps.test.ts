import { describe, expect, test } from 'vitest';
import { VERSION } from '../../../src/base/version.ts';
import { block } from '../../manual/blocks.ts';
import { inRig } from '../support/index.ts';
import { reader } from './reader.ts';

describe.skipIf(!inRig())('the manual', () => {
  test("has the README's command print what it shows", async () => {
    const { localise, name, type } = reader({ example: 'hello', ports: '2847' });
    const [command, ...shown] = block('README.md', '$ docker-app').trim().split('\n');
    const printed = await type(command.replace('$ ', ''));
    // A state that lasts only a moment may pass unseen.
    const lasting = shown
      .filter((line) => !/^\.{3}$|: starting$/.test(line))
      .map((line) => localise(line.replace('hello_', `${name}_`)));
    expect(printed.split('\n').filter((line) => lasting.includes(line))).toEqual(lasting);
  });

  test("links the commands as Docker's plugins", async () => {
    const { type, follow } = reader({});
    await follow('docs/installing.md');
    expect(await type('docker app version')).toContain(VERSION);
    expect(await type('docker template version')).toContain(VERSION);
  });

  test('deploys from CI', async () => {
    const { follow, removeRecordsLater } = reader({ example: 'hello', ports: '2849' });
    removeRecordsLater();
    expect((await follow('docs/ci.md')).status).toContain('*:28491->80/tcp');
  });

  test('moves the records to where a team shares them', async () => {
    const { follow, removeRecordsLater } = reader({ example: 'hello', ports: '2850' });
    removeRecordsLater();
    expect((await follow('docs/team.md')).history).toMatch(/install.*succeeded.*\n.*upgrade.*succeeded/);
  });
});
