import { StowageError } from '../../base/errors.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { ACTION_NAMES, declaredName, PARAMETER_NAMES } from '../../cnab/bundle/well-known.ts';
import type { Host } from '../host.ts';
import type { ValueOptions } from '../inputs/values.ts';
import { invokeBundle } from './invoke.ts';

interface RenderBundleOptions extends ValueOptions {
  readonly name?: string;
  readonly format: 'yaml' | 'json';
}

/** What a bundle's own render action prints. Secret values stay in it, since it is meant to be deployed. */
export async function renderBundle(host: Host, source: { readonly bundle: Bundle }, options: RenderBundleOptions) {
  const { bundle } = source;
  const action = declaredName(bundle.actions, ACTION_NAMES.render);
  const format = declaredName(bundle.parameters, PARAMETER_NAMES.renderFormat);
  if (!action || (options.format === 'json' && !format)) {
    throw new StowageError(`bundle "${bundle.name}" cannot render itself${action ? ' as JSON' : ''}`, {
      hint: '"docker-app inspect" lists its actions.',
    });
  }
  const chunks: Buffer[] = [];
  const document = (chunk: Buffer) => void chunks.push(chunk);
  const set = [...(format ? [`${format}=${options.format}`] : []), ...(options.set ?? [])];
  await invokeBundle(host, source, { ...options, set, action, document });
  return Buffer.concat(chunks).toString();
}
