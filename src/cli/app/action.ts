import { Option } from '@commander-js/extra-typings';
import type { Host } from '../../actions/host.ts';
import type { AnyCommand } from '../command.ts';
import { formatOption, printJson } from '../command.ts';
import { openRuntime } from './open.ts';

export const resultFormatOption = () => formatOption('text', 'json');

export const relocationOption = () =>
  new Option('--relocation-mapping <file>', "JSON file that maps each of the bundle's images to where it is now");

/** As `openRuntime`. With `--format json` all that the installer prints goes to standard error, to leave room for it. */
export async function openAction(command: AnyCommand) {
  const { runtime, host: plain } = await openRuntime(command);
  const json = command.opts().format === 'json';
  const host: Host = json ? { ...plain, reporter: { ...plain.reporter, stdout: plain.reporter.stderr } } : plain;
  const report = async (installation: string) => {
    if (json) printJson(await runtime.lastAction(host, installation));
  };
  return { runtime, host, report };
}
