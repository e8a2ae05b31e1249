import { readFile } from 'node:fs/promises';
import type Docker from 'dockerode';
import { type Companion, isStandalone } from '../../base/companions.ts';
import { StowageError } from '../../base/errors.ts';
import { type ContextEntry, file } from './context.ts';
import { hostRootfs } from './rootfs.ts';
import { strippedCopy } from './strip.ts';

/** Has glibc, libstdc++ and a shell, for every architecture that we build for. */
export const PUBLIC_BASE = 'debian:12-slim';
/** The same with Node, at `NODE`. */
export const PUBLIC_NODE_BASE = 'node:24-bookworm-slim';
export const NODE = '/usr/local/bin/node';

export const HOST_PLATFORM = `${process.platform}-${process.arch}`;

export interface Ingredients {
  /** The image's one program. */
  readonly program: Buffer;
  /** An image to build on. Without one, `rootfs` is the whole system. */
  readonly base?: string;
  readonly rootfs?: readonly ContextEntry[];
}

/** The engine's system in Node's words: `linux-x64`. */
export async function enginePlatform(engine: Docker): Promise<string> {
  const { Os, Arch } = await engine.version();
  if (Os === 'linux') return `linux-${Arch === 'amd64' ? 'x64' : Arch}`;
  throw new StowageError(`the engine runs ${Os} containers`, { hint: 'Switch it to Linux containers.' });
}

/** A standalone executable for the engine's platform, on an image with glibc or else on the host's libraries. */
export async function fromExecutable(path: string, base?: string): Promise<Ingredients> {
  return { program: await readFile(path), base, rootfs: base ? [] : await hostRootfs(path) };
}

/** The best that an installation can give an engine of this platform: if possible, something that needs no pull. */
export async function fromInstallation({ executable, script }: Companion, platform: string) {
  const isLikeHost = platform === HOST_PLATFORM;
  if (executable && isLikeHost) return fromExecutable(executable).catch(() => fromExecutable(executable, PUBLIC_BASE));
  if (!script) return undefined;
  const code = (await readFile(script, 'utf8')).replace(/^#!.*\n/, '');
  const program = Buffer.from(`#!${NODE} --no-warnings\n${code}`);
  const rootfs = isLikeHost && hasPortableNode() ? await hostWithNode().catch(() => undefined) : undefined;
  return rootfs ? { program, rootfs } : { program, base: PUBLIC_NODE_BASE };
}

/** A distribution's own Node is a shared library, or loads parts of itself from files all over the host. */
function hasPortableNode(): boolean {
  const isSplit = ([name, value]: [string, unknown]) => /^node_shared(_|$)/.test(name) && String(value) === 'true';
  return !isStandalone() && !Object.entries(process.config.variables).some(isSplit);
}

async function hostWithNode(): Promise<ContextEntry[]> {
  return [...(await hostRootfs(process.execPath)), file(NODE, await strippedCopy(process.execPath), 0o755)];
}
