import { readFileSync, statSync } from 'node:fs';
import type { Problem } from '../../../base/errors.ts';
import { printable } from '../../../base/text/printable.ts';
import { INTERPOLATOR_IMAGE } from '../../../clients/base-images/names.ts';
import { fromBytes, toBytes } from '../../../templating/gotemplate/bytes.ts';
import { native, under } from '../../../templating/interpolate/paths.ts';
import { walk } from '../../../templating/interpolate/walk.ts';
import type { TemplateRun } from '../context.ts';

/** As the engine, a shell and the loader put it. */
const CANNOT_START =
  /\/interpolator\\?"?: (no such file or directory|(cannot execute: required file )?not found|\S+: bad interpreter|error while loading shared libraries)|Error relocating \/interpolator/i;

/** The way out of a template image's failure, if what it printed shows one. */
export function adviceFor(output: string): string | undefined {
  if (CANNOT_START.test(output)) {
    return (
      '/interpolator needs glibc, and sometimes Node, which Alpine and BusyBox lack. ' +
      `In the template's Dockerfile, take it with all that it needs: COPY --from=${INTERPOLATOR_IMAGE} /interpolator /portable/* /`
    );
  }
  return output.includes('-skip-template')
    ? `The interpolator's flags go in the CMD of the template's Dockerfile, as in CMD ["-skip-template", "GLOBS"].`
    : undefined;
}

const NO_VALUE = '<no value>';
const MAX_SEARCHED_BYTES = 2 ** 20;

/** Where a template printed a parameter that is not set. Other programs than our interpolator do that in silence. */
export function unsetValues({ name, output }: TemplateRun): Problem[] {
  const root = toBytes(output);
  return walk(root, () => false).flatMap(({ kind, path }) => {
    const file = native(under(root, path));
    if (kind !== 'file' || statSync(file).size > MAX_SEARCHED_BYTES) return [];
    const text = readFileSync(file, 'latin1');
    const at = text.indexOf(NO_VALUE);
    if (at < 0 || text.includes('\0')) return [];
    return {
      message: `the template of "${name}" wrote ${NO_VALUE}`,
      place: { file: printable(`${name}/${fromBytes(path)}`), line: text.slice(0, at).split('\n').length },
      hint: 'It may use a parameter that its library does not declare.',
    };
  });
}
