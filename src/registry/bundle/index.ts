export { type BundleImages, imageNamesOf, type LocatedImage } from './layout.ts';
export { type ReadBundle, readBundle, relocationTo } from './read.ts';
export { writeBundle } from './write.ts';
