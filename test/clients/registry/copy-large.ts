// Copies a layer of MEGABYTES from one registry to another, and prints the memory that this took.
import { createHash, randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { copyGraph } from '../../../src/clients/oci/copy.ts';
import { MEDIA_TYPES } from '../../../src/clients/oci/descriptor.ts';
import { openRegistries } from '../../../src/clients/registry/index.ts';
import { memorySource } from './support.ts';

const [from, to, configFolder, megabytes] = process.argv.slice(2);
const chunks = Array(Number(megabytes)).fill(randomBytes(2 ** 20));
const digest = `sha256:${chunks.reduce((hash, chunk) => hash.update(chunk), createHash('sha256')).digest('hex')}`;
const layer = { mediaType: MEDIA_TYPES.ociLayer, digest, size: chunks.length * 2 ** 20 };
const registries = openRegistries({ configFolder });
const [source, target, memory] = [registries.repository(from), registries.repository(to), memorySource()];
const image = memory.image([layer]);

const before = process.resourceUsage().maxRSS / 1024;
await source.putBlob(layer, async () => Readable.from(chunks));
await copyGraph(memory, source, image);
await copyGraph(source, target, image);
console.log(JSON.stringify({ before, peak: process.resourceUsage().maxRSS / 1024, arrived: await target.has(layer) }));
