// Porter's conventions, on which the runtime inside its bundles relies.
import { isObject, own } from '../../base/json/value.ts';
import { appliesTo, type Bundle, definitionOf, isModifying, typesOf } from './bundle.ts';
import { EXTENSIONS, requiredExtensionsOf } from './extensions.ts';

const STAMP = 'sh.porter';

/** The home of the user that Porter's images run as, where their credentials go. */
export const PORTER_HOME = '/home/nonroot';

/** Porter had file parameters before it declared the extension. */
export const followsPorter = (bundle: Bundle): boolean =>
  own(bundle.custom, STAMP) !== undefined || requiredExtensionsOf(bundle).includes(EXTENSIONS.fileParameters);

/** Its value is a file's content in base64, which the installer decodes in place. */
export function isFileParameter(bundle: Bundle, name: string): boolean {
  const parameter = own(bundle.parameters, name);
  if (!parameter || !followsPorter(bundle)) return false;
  const definition = definitionOf(bundle, parameter);
  return definition.contentEncoding === 'base64' && typesOf(definition).includes('string');
}

/** A parameter or an output that Porter adds for its own use, such as `porter-state`. */
export const isInternal = ({ definitions }: Bundle, { definition }: { readonly definition: string }): boolean =>
  own(definitions, definition)?.$comment === 'porter-internal';

/** Porter's runtime writes its state after every action, but one that modifies nothing must not replace it. */
export const expectedOutputs = (bundle: Bundle, action: string) =>
  Object.entries(bundle.outputs ?? {}).filter(
    ([, output]) => appliesTo(output, action) && (isModifying(bundle, action) || !isInternal(bundle, output)),
  );

/** The text of the `porter.yaml` that the bundle was built from. */
export function porterManifest({ custom }: Bundle): string | undefined {
  const stamp = own(custom, STAMP);
  return isObject(stamp) && typeof stamp.manifest === 'string'
    ? Buffer.from(stamp.manifest, 'base64').toString()
    : undefined;
}
