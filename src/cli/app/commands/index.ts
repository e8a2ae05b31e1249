import { bundle } from './bundle.ts';
import { diff } from './diff.ts';
import { fork } from './fork.ts';
import { helm } from './helm.ts';
import { history } from './history.ts';
import { init } from './init.ts';
import { inspect } from './inspect.ts';
import { install } from './install.ts';
import { invoke } from './invoke.ts';
import { list } from './list.ts';
import { load } from './load.ts';
import { logs } from './logs.ts';
import { merge } from './merge.ts';
import { outputs } from './outputs.ts';
import { pull } from './pull.ts';
import { push } from './push.ts';
import { render } from './render.ts';
import { rollback } from './rollback.ts';
import { save } from './save.ts';
import { split } from './split.ts';
import { status } from './status.ts';
import { store } from './store.ts';
import { uninstall } from './uninstall.ts';
import { upgrade } from './upgrade.ts';
import { validate } from './validate.ts';
import { version } from './version.ts';

export const commands = [
  bundle,
  diff,
  fork,
  helm,
  history,
  init,
  inspect,
  install,
  invoke,
  list,
  load,
  logs,
  merge,
  outputs,
  pull,
  push,
  render,
  rollback,
  save,
  split,
  status,
  store,
  uninstall,
  upgrade,
  validate,
  version,
];
