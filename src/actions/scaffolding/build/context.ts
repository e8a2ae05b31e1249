import { join } from 'node:path';
import { Readable } from 'node:stream';
import dockerignore from '@balena/dockerignore';
import { create } from 'tar';
import { readIfPresent } from '../../../base/files/optional.ts';
import { decodeText } from '../../../base/text/decode.ts';
import { fromBytes, toBytes } from '../../../templating/gotemplate/bytes.ts';
import { walk } from '../../../templating/interpolate/walk.ts';

// Its declarations describe an ES module, which it is not.
const newFilter = dockerignore as unknown as typeof dockerignore.default;

/** A build's context as an archive, without what `.dockerignore` rules out. The engine needs two files regardless. */
export function packContext(folder: string, dockerfile: string): Readable {
  const file = join(folder, '.dockerignore');
  const filter = newFilter({ ignorecase: false }).add(decodeText(readIfPresent(file) ?? Buffer.alloc(0), file));
  const paths = walk(toBytes(folder), () => false)
    .map(({ path }) => fromBytes(path))
    .filter((path) => path === dockerfile || path === '.dockerignore' || !filter.ignores(path));
  // To `tar`, a name that starts with "@" is an archive to include.
  const entries = paths.map((path) => `./${path}`);
  return Readable.from(create({ cwd: folder, noDirRecurse: true, portable: true, strict: true }, entries));
}
