import type { Warn } from '../errors.ts';
import { Catalog } from './catalog.ts';

export interface CatalogOptions {
  readonly configFolder: string;
  readonly warn: Warn;
}

export async function openCatalog(_options: CatalogOptions): Promise<Catalog> {
  return new Catalog([]);
}
