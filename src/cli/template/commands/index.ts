import type { Commands } from '../../program.ts';

export const commands: Commands = {
  add: async () => (await import('./add.ts')).add,
  'base-image': async () => (await import('./base-image.ts')).baseImage,
  config: async () => (await import('./config.ts')).config,
  init: async () => (await import('./init.ts')).init,
  inspect: async () => (await import('./inspect.ts')).inspect,
  lint: async () => (await import('./lint.ts')).lint,
  list: async () => (await import('./list.ts')).list,
  remove: async () => (await import('./remove.ts')).remove,
  scaffold: async () => (await import('./scaffold.ts')).scaffold,
  update: async () => (await import('./update.ts')).update,
  version: async () => (await import('./version.ts')).version,
};
