import type { Bundle } from '../bundle/bundle.ts';
import { compile } from '../cnab/check-value.ts';
import { invocationImageOf } from '../cnab/operation.ts';
import { resolveParameters } from '../cnab/parameters.ts';
import { checkRunnable } from '../cnab/runnable.ts';
import { parseReference } from '../docker/reference.ts';
import { checkDigest } from '../driver/installer-image.ts';
import type { Warn } from '../errors.ts';
import { chooseTypedValues } from './inputs/typed-values.ts';
import type { ValueOptions } from './inputs/values.ts';

/** Checks what an install would, as far as that needs no engine and no credential. */
export async function validateBundle(bundle: Bundle, options: ValueOptions, warn: Warn): Promise<void> {
  checkRunnable(bundle);
  const { image, contentDigest } = invocationImageOf(bundle);
  parseReference(image);
  if (contentDigest) checkDigest(image, contentDigest);
  for (const declared of [bundle.parameters, bundle.outputs].flatMap((section) => Object.values(section ?? {}))) {
    await compile(bundle, declared);
  }
  await resolveParameters(bundle, 'install', await chooseTypedValues(bundle, new Map(), options, warn));
}
