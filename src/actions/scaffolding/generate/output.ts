import { chmodSync, readlinkSync, statSync } from 'node:fs';
import { StowageError } from '../../../base/errors.ts';
import { printable } from '../../../base/text/printable.ts';
import { fromBytes, toBytes } from '../../../templating/gotemplate/bytes.ts';
import { native, under } from '../../../templating/interpolate/paths.ts';
import { walk } from '../../../templating/interpolate/walk.ts';
import type { Job } from './job.ts';

export const refusal = (service: string, path: string, reason: string): StowageError =>
  new StowageError(`the template of "${service}" wrote ${printable(path)}, which ${reason}`, {
    hint: 'Tell its author.',
  });

/** Makes what a template wrote fit to be the user's: plain permissions within their umask, and no link that leads out. */
export function vetOutput({ name, output }: Job): void {
  const root = toBytes(output);
  const allowed = statSync(output).mode & 0o777;
  const entries = walk(root, () => false);
  for (const { kind, path } of entries) {
    const file = native(under(root, path));
    if (kind !== 'link') chmodSync(file, (statSync(file).mode & allowed) | (kind === 'file' ? 0o600 : 0o700));
  }
  for (const { kind, path } of entries) {
    if (kind === 'link' && !staysInside(path, readlinkSync(native(under(root, path)), 'latin1'))) {
      throw refusal(name, fromBytes(path), "is a link that can lead out of the service's folder");
    }
  }
}

/** A link may climb and then descend. To climb after a name is refused, since that name may be a link too. */
function staysInside(path: string, target: string): boolean {
  if (/^([/\\]|[a-z]:)/i.test(target)) return false;
  const steps = target.split(/[/\\]/).filter((step) => step !== '' && step !== '.');
  const climbs = steps.lastIndexOf('..') + 1;
  return steps.slice(0, climbs).every((step) => step === '..') && climbs < path.split('/').length;
}
