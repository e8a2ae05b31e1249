import { baseImage } from './base-image.ts';
import { config } from './config.ts';
import { init } from './init.ts';
import { inspect } from './inspect.ts';
import { list } from './list.ts';

import { scaffold } from './scaffold.ts';
import { version } from './version.ts';

export const commands = [baseImage, config, init, inspect, list, scaffold, version];
