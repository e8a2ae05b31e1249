import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { execa } from 'execa';
import { StowageError } from '../../../base/errors.ts';
import { printable } from '../../../base/text/printable.ts';
import { withoutLogin } from '../location.ts';
import type { Remote, RemoteOptions } from './remote.ts';

const LOOKUP_TIMEOUT_MS = 20_000;
const FULL_COMMIT = /^([0-9a-f]{40}|[0-9a-f]{64})$/;

/** A repository, through the user's own `git`, so that their keys and credential helpers apply. */
export function gitRemote(address: string, { env = {}, signal }: RemoteOptions): Remote {
  const [, url = '', given, folder = ''] = /^(?:git\+)?([^#]*)(?:#([^:]*)(?::(.*))?)?$/s.exec(address) ?? [];
  const ref = given || 'HEAD';
  // Inside a hook, these would lead to the user's own repository.
  const variables = {
    GIT_TERMINAL_PROMPT: '0',
    ...env,
    GIT_DIR: undefined,
    GIT_WORK_TREE: undefined,
    GIT_INDEX_FILE: undefined,
  };

  async function git(words: readonly string[], timeout?: number): Promise<string> {
    const options = {
      env: variables,
      extendEnv: false,
      stdin: 'ignore',
      reject: false,
      cancelSignal: signal,
      timeout,
    } as const;
    const {
      failed,
      code,
      timedOut,
      stdout,
      stderr = '',
    } = await execa('git', ['-c', 'core.autocrlf=false', ...words], options);
    if (!failed) return stdout;
    if (code === 'ENOENT') throw new StowageError('git is not installed');
    const [reason = 'git failed'] = /(?<=^fatal: ).*/m.exec(stderr.replaceAll(url, withoutLogin(url))) ?? [];
    throw new StowageError(timedOut ? 'git got no answer' : printable(reason), { code: 'unreachable' });
  }

  return {
    folder,
    async lookUp() {
      if (FULL_COMMIT.test(ref)) return ref;
      const lines = (await git(['ls-remote', '--', url, ref, `${ref}^{}`], LOOKUP_TIMEOUT_MS)).split('\n');
      const commits = new Map(lines.map((line) => [line.split('\t')[1], line.split('\t')[0]]));
      const names = [ref, `refs/tags/${ref}`, `refs/heads/${ref}`].flatMap((name) => [`${name}^{}`, name]);
      const commit = names.map((name) => commits.get(name)).find(Boolean);
      if (commit) return commit;
      const hint = 'Give a branch, a tag or a whole commit ID.';
      throw new StowageError(`the repository has no ref ${JSON.stringify(ref)}`, { code: 'not-found', hint });
    },
    async download(commit, destination) {
      const inside = (...words: string[]) => git(['-C', destination, ...words]);
      await inside('init', '--quiet', '--template=', ...(commit.length > 40 ? ['--object-format=sha256'] : []));
      // Not every server gives a commit by its ID, or less than the whole history.
      await inside('fetch', '--quiet', '--depth=1', '--', url, commit).catch(() =>
        inside('fetch', '--quiet', '--tags', '--', url, '+refs/heads/*:refs/remotes/origin/*'),
      );
      await inside('checkout', '--quiet', '--detach', commit);
      await rm(join(destination, '.git'), { recursive: true });
    },
  };
}
