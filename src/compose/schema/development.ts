import { rebase } from '../paths.ts';
import { refine, shortFor } from './codec.ts';
import { list, oneOrMore } from './collections.ts';
import { command } from './commands.ts';
import { extraHosts, ulimits } from './host.ts';
import { object } from './object.ts';
import { fileGrants } from './resources.ts';
import { boolean, environment, flag, labels, oneOf, path, size, text, texts } from './scalars.ts';

export const isRemoteContext = (context: string): boolean =>
  /^([a-z][a-z\d+.-]*:\/\/|git@|github\.com\/)/.test(context);

export const build = shortFor(
  'context',
  object({
    context: refine(text, (context, _, at) =>
      isRemoteContext(context) || at.folder === '.' ? context : rebase(at.folder, context),
    ),
    dockerfile: text,
    dockerfile_inline: text,
    args: environment,
    labels,
    cache_from: texts,
    cache_to: texts,
    extra_hosts: extraHosts,
    network: text,
    target: text,
    additional_contexts: refine(labels, (contexts, _, at) => {
      const stays = (context: string) =>
        at.folder === '.' || isRemoteContext(context) || context.startsWith('service:');
      return new Map([...contexts].map(([name, each]) => [name, stays(each) ? each : rebase(at.folder, each)]));
    }),
    entitlements: texts,
    isolation: text,
    no_cache: flag,
    no_cache_filter: oneOrMore(text),
    platforms: texts,
    privileged: flag,
    provenance: text,
    pull: flag,
    sbom: text,
    secrets: fileGrants,
    shm_size: size,
    ssh: environment,
    tags: texts,
    ulimits,
  }),
);

const hookKeys = { command, user: text, privileged: flag, working_dir: text, environment };

export const hook = object(hookKeys, ['command']);

export const preStartHook = object({ ...hookKeys, image: text, per_replica: flag });

const watchRule = object(
  {
    path,
    action: oneOf('rebuild', 'sync', 'restart', 'sync+restart', 'sync+exec'),
    target: text,
    include: oneOrMore(text),
    ignore: oneOrMore(text),
    exec: hook,
    initial_sync: boolean,
  },
  ['path', 'action'],
);

export const develop = object({ watch: list(watchRule) });
