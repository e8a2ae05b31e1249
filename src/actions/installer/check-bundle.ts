import { mapValues } from '../../base/json/value.ts';
import { compile } from '../../cnab/action/check-value.ts';
import { invocationImageOf } from '../../cnab/action/operation.ts';
import { resolveParameters } from '../../cnab/action/parameters.ts';
import { checkRunnable } from '../../cnab/action/runnable.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { wiredParameters } from '../../cnab/bundle/parameter-sources.ts';
import { parseReference } from '../../compose/images/reference.ts';
import { checkDigest } from '../drivers/installer-image.ts';
import type { BaseHost } from '../host.ts';
import { chooseTypedValues } from '../inputs/typed-values.ts';
import type { ValueOptions } from '../inputs/values.ts';

/** Checks what an install would, as far as that needs no engine and no credential. */
export async function checkBundle(host: BaseHost, bundle: Bundle, options: ValueOptions): Promise<void> {
  checkRunnable(bundle);
  const { image, contentDigest } = invocationImageOf(bundle);
  parseReference(image);
  if (contentDigest) checkDigest(image, contentDigest);
  for (const declared of [bundle.parameters, bundle.outputs].flatMap((section) => Object.values(section ?? {}))) {
    await compile(bundle, declared);
  }
  const wired = wiredParameters(bundle);
  const parameters = mapValues(bundle.parameters, (each, name) =>
    wired.has(name) ? { ...each, required: false } : each,
  );
  await resolveParameters(
    { ...bundle, parameters },
    'install',
    await chooseTypedValues(bundle, new Map(), options, host.reporter.warn, { host }),
  );
}
