import { version } from './version.ts';

export const commands = [version];
