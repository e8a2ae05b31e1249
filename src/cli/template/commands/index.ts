import type { Commands } from '../../program.ts';

export const commands: Commands = {
  'base-image': async () => (await import('./base-image.ts')).baseImage,
  config: async () => (await import('./config.ts')).config,
  init: async () => (await import('./init.ts')).init,
  inspect: async () => (await import('./inspect.ts')).inspect,
  list: async () => (await import('./list.ts')).list,
  scaffold: async () => (await import('./scaffold.ts')).scaffold,
  version: async () => (await import('./version.ts')).version,
};
