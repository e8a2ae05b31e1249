import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { execa } from 'execa';
import { StowageError } from '../../base/errors.ts';
import { type ContextEntry, file, folder, link } from './context.ts';

const SYSTEM_FOLDERS = ['/usr/bin', '/bin', '/usr/sbin', '/sbin'];

/** What authors' scripts get from a host that has no BusyBox. */
const EVERYDAY_TOOLS = `sh basename cat chmod chown cp cut date dirname env find grep head id ln ls mkdir mktemp mv
  rm sed sleep sort tail tee touch tr wc xargs`.split(/\s+/);

/** Before version 2.34, glibc loads its resolvers at run time, where ldd does not see them. */
const RESOLVERS = ['libnss_files.so.2', 'libnss_dns.so.2', 'libresolv.so.2'];

const SKELETON: readonly ContextEntry[] = [
  folder('/tmp', 0o1777),
  folder('/root', 0o700),
  folder('/run'),
  file('/etc/passwd', 'root:x:0:0:root:/root:/bin/sh\nnobody:x:65534:65534:nobody:/nonexistent:/bin/false\n'),
  file('/etc/group', 'root:x:0:\nnogroup:x:65534:\n'),
  file('/etc/nsswitch.conf', 'passwd: files\ngroup: files\nhosts: files dns\n'),
  // Node's public roots, not the host's: a private authority must not travel in an image that may be pushed.
  file('/etc/ssl/certs/ca-certificates.crt', `${rootCertificates.join('\n')}\n`),
  link('/usr/bin/env', '/bin/env'),
];

const copy = (path: string, source: string): ContextEntry => file(path, readFileSync(source), 0o755);

/** The host's program behind each command of the image's /bin. */
async function commands(folders: readonly string[]): Promise<Map<string, string>> {
  const locate = (name: string) => folders.map((folder) => join(folder, name)).find(existsSync);
  const busybox = locate('busybox');
  const applets = busybox ? (await execa(busybox, ['--list'], { lines: true })).stdout : [];
  if (busybox && applets.includes('sh')) return new Map(['busybox', ...applets].map((name) => [name, busybox]));

  const found = new Map<string, string>();
  for (const name of EVERYDAY_TOOLS) {
    const path = locate(name);
    if (path) found.set(name, realpathSync(path));
  }
  return found;
}

/** Each program once, with links for its other names. */
function programs(sources: ReadonlyMap<string, string>): ContextEntry[] {
  const copied = new Map<string, string>();
  return [...sources].map(([name, source]) => {
    const first = copied.get(source);
    if (first) return link(`/bin/${name}`, first);
    copied.set(source, name);
    return copy(`/bin/${name}`, source);
  });
}

async function libraries(binaries: readonly string[]): Promise<ContextEntry[]> {
  // ldd also fails for a static program, which needs nothing.
  const env = { LC_ALL: 'C', LD_LIBRARY_PATH: undefined, LD_PRELOAD: undefined };
  const { stdout = '' } = await execa('ldd', binaries, { env, reject: false });
  const paths = (pattern: RegExp) => [...new Set(stdout.match(pattern))];
  const shared = paths(/(?<==> )\/.*(?= \(0x)/g);
  const [loader] = paths(/(?<=^\t)\/\S+/gm);
  const libc = shared.find((path) => basename(path) === 'libc.so.6');
  if (!libc || !loader || stdout.includes('=> not found')) {
    throw new StowageError('this host does not have the glibc libraries that the images need', {
      hint: 'Name a public image to build on, as in: make images BASE=debian:12-slim',
    });
  }
  // The image has no loader cache, but the loader always searches the folder of libc.
  const home = dirname(libc);
  const resolvers = RESOLVERS.map((name) => join(home, name)).filter(existsSync);
  const sources = new Map([...shared, ...resolvers].map((path) => [join(home, basename(path)), path]));
  return [...sources.set(loader, loader)].map(([path, source]) => copy(path, source));
}

/** The smallest system that runs this executable and shell scripts, taken from the host so that nothing is pulled. */
export async function hostRootfs(executable: string, programFolders = SYSTEM_FOLDERS): Promise<ContextEntry[]> {
  const sources = await commands(programFolders);
  return [...SKELETON, ...programs(sources), ...(await libraries([executable, ...new Set(sources.values())]))];
}
