import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fromInstallation, PUBLIC_NODE_BASE } from '../../../src/clients/base-images/ingredients.ts';
import { scratch } from '../../support/files.ts';

function installation() {
  const folder = scratch({ tool: 'for this machine', 'tool.cjs': '#!/usr/bin/env node\nrun();' });
  return { folder, executable: join(folder, 'tool'), script: join(folder, 'tool.cjs') };
}

test("an engine of another platform gets the script, on Node's public image", async () => {
  expect(await fromInstallation(installation(), 'linux-s390x')).toEqual({
    program: Buffer.from('#!/usr/local/bin/node --no-warnings\nrun();'),
    base: PUBLIC_NODE_BASE,
  });
});

test('an executable never goes to an engine of another platform', async () => {
  expect(await fromInstallation({ ...installation(), script: undefined }, 'linux-s390x')).toBeUndefined();
});
