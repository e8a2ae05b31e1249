import { checkShape, parseJson } from '../src/base/json/read.ts';
import { RESOLVE_IMAGE, VARIABLES } from '../src/package/installer/contract.ts';
import { serviceImagesSchema } from '../src/package/installer/reports.ts';
import { chosenFormat, isOn } from './inputs.ts';
import type { DeployChoices, RenderedApp } from './orchestrator.ts';
import { claimantOf } from './ownership.ts';
import { oneShotsOf, type ServiceRules } from './rollout/order.ts';

export function chosenOptions({ application, project }: RenderedApp, target: ServiceRules): DeployChoices {
  const loopback = chosenFormat(VARIABLES.publishLoopback, ['keep', 'true', 'false']);
  const images = process.env[VARIABLES.restoredImages];
  const origin = VARIABLES.restoredImages;
  return {
    claimant: claimantOf(application.name),
    resolveImage: chosenFormat(VARIABLES.resolveImage, [...RESOLVE_IMAGE]),
    publishLoopback: loopback === 'keep' ? undefined : loopback === 'true',
    startAfresh: process.env[VARIABLES.startAfresh]?.split(',').filter(Boolean),
    restoredImages: images
      ? checkShape(parseJson(Buffer.from(images), origin), serviceImagesSchema, origin)
      : undefined,
    skippedJobs: isOn(VARIABLES.skipJobs) ? oneShotsOf(project, target) : undefined,
  };
}
