import assert from 'node:assert/strict';
import { mapBounded } from '../../invocation/collections.ts';
import { digestOf } from '../../src/base/digest.ts';
import { IMAGE_TYPES } from '../../src/clients/oci/descriptor.ts';
import { run } from './measure.ts';

const REGISTRY = process.env.RIG_REGISTRY;

/** In the rig's registry, so that every tool's look-up of a digest gets an answer. */
export const BASE_IMAGE = `${REGISTRY}/bench/base:1`;

export const serviceImage = (index) => `${REGISTRY}/bench/web${index}:1`;

async function call(method, path, { type, body } = {}) {
  const headers = { accept: IMAGE_TYPES.join(), ...(type && { 'content-type': type }) };
  const answer = await fetch(new URL(path, `http://${REGISTRY}/v2/bench/`), { method, headers, body });
  const text = await answer.text();
  assert.ok(answer.ok, `${method} ${path}: ${text}`);
  return { text, location: answer.headers.get('location') };
}

let pushed = 0;

/**
 * Gives each of so many services an image with its own repository and digest, so that no tool can look one up for all.
 * They share their layers. Building them would take minutes.
 */
export async function pushServiceImages(count) {
  if (count <= pushed) return;
  if (pushed === 0) {
    run('docker', 'tag', 'rig/busybox:1', BASE_IMAGE);
    run('docker', 'push', BASE_IMAGE);
  }
  const manifest = JSON.parse((await call('GET', 'base/manifests/1')).text);
  const config = JSON.parse((await call('GET', `base/blobs/${manifest.config.digest}`)).text);
  const names = Array.from({ length: count }, (_, index) => `web${index}`).slice(pushed);
  await mapBounded(names, async (name) => {
    const uploads = `${name}/blobs/uploads/`;
    for (const { digest } of manifest.layers) await call('POST', `${uploads}?mount=${digest}&from=bench/base`);
    const body = Buffer.from(JSON.stringify({ ...config, author: name }));
    const digest = digestOf(body);
    await call('PUT', `${(await call('POST', uploads)).location}&digest=${digest}`, { body });
    const own = { ...manifest, config: { ...manifest.config, digest, size: body.length } };
    await call('PUT', `${name}/manifests/1`, { type: manifest.mediaType, body: JSON.stringify(own) });
  });
  pushed = count;
}
