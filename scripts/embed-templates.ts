// Gives dist/lib the built-in templates, if its code uses them: images/templates is not installed with it.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { embeddedTemplates } from './build/templates.ts';
import { ROOT } from './project.ts';

const compiled = join(ROOT, 'dist/lib/src/catalog/built-in-files.js');
if (existsSync(compiled)) writeFileSync(compiled, embeddedTemplates());
