import { link } from './context.ts';
import { type Ingredients, NODE } from './ingredients.ts';

/** Not the usual place, where it would replace the Node of an image that the interpolator is copied into. */
const OWN_NODE = '/opt/stowage/node';
const PORTABLE_NODE = `/portable/node${OWN_NODE}`;

/** Lets an interpolator that is a script take its Node along. Its Dockerfile fills the rest of /portable. */
export function withPortableNode(ingredients: Ingredients): Ingredients {
  const { program, rootfs = [] } = ingredients;
  const shebang = `#!${NODE} `;
  if (program.toString('latin1', 0, shebang.length) !== shebang) return ingredients;
  return {
    ...ingredients,
    program: Buffer.concat([Buffer.from(`#!${OWN_NODE} `), program.subarray(shebang.length)]),
    rootfs: [
      ...rootfs.flatMap((entry) =>
        entry.path === NODE ? [{ ...entry, path: PORTABLE_NODE }, link(NODE, PORTABLE_NODE)] : entry,
      ),
      link(OWN_NODE, PORTABLE_NODE),
    ],
  };
}
