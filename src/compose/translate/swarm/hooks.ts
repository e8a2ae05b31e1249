import type { Service } from '../../model.ts';
import { HOOKS_LABEL } from './labels.ts';
import type { Labels } from './spec.ts';

/** The hooks as the engine's requests for an exec. They are on the service, since `pre_stop` outlives its version's file. */
export function hookLabels({ post_start = [], pre_stop = [] }: Service): Labels {
  if (post_start.length + pre_stop.length === 0) return {};
  const requests = (hooks: typeof post_start) =>
    hooks.map(({ command, user, privileged, working_dir, environment = [] }) => ({
      Cmd: command,
      User: user,
      Privileged: privileged,
      WorkingDir: working_dir,
      Env: [...environment].flatMap(([name, value]) => (value === null ? [] : `${name}=${value}`)),
    }));
  return { [HOOKS_LABEL]: JSON.stringify({ post_start: requests(post_start), pre_stop: requests(pre_stop) }) };
}
