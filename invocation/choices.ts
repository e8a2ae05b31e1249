import { checkShape, parseJson } from '../src/base/json/read.ts';
import { RESOLVE_IMAGE, VARIABLES } from '../src/package/installer/contract.ts';
import { serviceImagesSchema } from '../src/package/installer/reports.ts';
import { chosenFormat } from './inputs.ts';
import type { DeployChoices } from './orchestrator.ts';
import { claimantOf } from './ownership.ts';

export function chosenOptions(application: string): DeployChoices {
  const loopback = chosenFormat(VARIABLES.publishLoopback, ['keep', 'true', 'false']);
  const origin = VARIABLES.restoredImages;
  const images = process.env[origin];
  return {
    claimant: claimantOf(application),
    resolveImage: chosenFormat(VARIABLES.resolveImage, [...RESOLVE_IMAGE]),
    publishLoopback: loopback === 'keep' ? undefined : loopback === 'true',
    startAfresh: process.env[VARIABLES.startAfresh]?.split(',').filter(Boolean),
    restoredImages: images
      ? checkShape(parseJson(Buffer.from(images), origin), serviceImagesSchema, origin)
      : undefined,
  };
}
