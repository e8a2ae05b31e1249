import { readFileSync } from 'node:fs';

const read = (name: string) => readFileSync(new URL(`../../../images/${name}/Dockerfile`, import.meta.url), 'utf8');

/** A build replaces this module with one that holds the result (scripts/build/substitutes.ts). */
export const dockerfiles = () => ({ interpolator: read('interpolator'), 'cnab-app-base': read('cnab-app-base') });
