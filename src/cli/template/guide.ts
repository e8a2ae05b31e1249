import type { Guide } from '../help.ts';

export const guide: Guide = {
  'Make a project': [
    'list',
    'inspect express-mysql',
    'scaffold express-mysql --path shop',
    'scaffold express-mysql api=back --set api.externalPort=9000 --path store',
    'scaffold web=react api=golang redis --path blog --package',
  ],
  'Change a project': ['add cache=redis', 'update --dry-run', 'remove cache'],
  'Write templates': ['init my-template', 'lint my-template', 'base-image'],
  'This tool': [
    'config view',
    'config add team https://example.com/library.yaml',
    'config remove team',
    'config set --org team',
    'completion bash',
    'version',
  ],
};
