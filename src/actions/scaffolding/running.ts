import { StowageError } from '../../base/errors.ts';
import type { Engine } from '../../clients/docker/engine.ts';
import type { ScaffoldContext } from './context.ts';
import { type TempFolders, withTempFolders } from './temp-folders.ts';

type Surroundings = Omit<ScaffoldContext, 'engine' | 'signal' | 'namespace' | 'network'> & {
  signal(): AbortSignal;
  connect(): Promise<Engine>;
};

/** Runs templates in temporary folders, once every question is answered. From here on, Ctrl-C cleans up. */
export async function withTemplates<Result>(
  host: Surroundings,
  settings: Pick<ScaffoldContext, 'namespace' | 'network' | 'needsNewest'>,
  work: (folders: TempFolders, context: ScaffoldContext) => Promise<Result>,
): Promise<Result> {
  const signal = host.signal();
  let connected: Promise<Engine> | undefined;
  const engine = () => {
    connected ??= host.connect();
    return connected;
  };
  try {
    return await withTempFolders(host.warn, (folders, warn) =>
      work(folders, { ...host, ...settings, signal, engine, warn }),
    );
  } catch (cause) {
    if (!signal.aborted) throw cause;
    throw new StowageError('scaffolding was canceled, and nothing was written', { code: 'canceled', cause });
  }
}
