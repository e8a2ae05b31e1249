import { chmodSync, readlinkSync, statSync } from 'node:fs';
import { StowageError } from '../../../base/errors.ts';
import { printable } from '../../../base/text/printable.ts';
import { fromBytes, toBytes } from '../../../templating/gotemplate/bytes.ts';
import { native, under } from '../../../templating/interpolate/paths.ts';
import { walk } from '../../../templating/interpolate/walk.ts';
import type { TemplateRun } from '../context.ts';

export const refusal = (service: string, path: string, reason: string): StowageError =>
  new StowageError(`the template of "${service}" wrote ${printable(path)}, which ${reason}`, {
    hint: 'Tell its author.',
  });

/** Limits the permissions of what a template wrote to the user's umask, and refuses a link that leads out of it. */
export function sanitizeOutput({ name, output }: TemplateRun): void {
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

/** `..` is allowed only at the start of a target: after a name it could go anywhere, as that name may be a link. */
function staysInside(path: string, target: string): boolean {
  if (/^([/\\]|[a-z]:)/i.test(target)) return false;
  const steps = target.split(/[/\\]/).filter((step) => step !== '' && step !== '.');
  const climbs = steps.lastIndexOf('..') + 1;
  return steps.slice(0, climbs).every((step) => step === '..') && climbs < path.split('/').length;
}
