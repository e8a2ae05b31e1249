// Which services of a package are built, for each kind of command.

import { StowageError, throwProblems } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { inspectImage } from '../../clients/docker/image-details.ts';
import { digestInRegistry } from '../../clients/docker/push.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { tryParseReference } from '../../compose/images/reference.ts';
import { problemAt } from '../../compose/translate/problem.ts';
import { unlessRefused } from '../../compose/written.ts';
import { SOURCE_LABEL } from '../../package/installer/labels.ts';
import type { AppPackage } from '../../package/package.ts';
import { problemsOf } from '../../package/translators/translator.ts';
import type { BaseHost, Host } from '../host.ts';
import { accessOf, buildImages, findImages, nameImages, type Order } from './images.ts';
import { type BuildChoice, idleBuildFlags } from './options.ts';
import { planBuilds } from './plan.ts';
import { parsePrefix, prefixNeeded, rememberedPrefix, rememberPrefix, whyRegistryIsNeeded } from './prefix.ts';
import { withOutcomes } from './record.ts';
import { type Buildable, type Rendering, surveyBuilds } from './survey.ts';

/** A service of a package that has an image already keeps it, unless the user asks for a build. */
function chosenKeys({ app, project, keys }: Buildable, { build }: BuildChoice): string[] {
  return keys.filter((key) => {
    if (project.services.get(key)?.image) return build ?? app.project !== undefined;
    return build || !app.builtImages?.some(({ service }) => service === key);
  });
}

const canPlan = ({ project, sources }: Buildable, key: string) =>
  unlessRefused(() => planBuilds(project, [key], sources));

/** As in Compose, an image that is to be had nowhere is built. One that we built before does not count as there. */
async function unobtainableKeys(host: Host, buildable: Buildable, taken: readonly string[], installed?: Bundle) {
  const candidates = buildable.keys.filter((key) => !taken.includes(key) && canPlan(buildable, key));
  const missing = await Promise.all(
    candidates.map(async (key) => {
      const { image = '' } = buildable.project.services.get(key) ?? {};
      const reference = tryParseReference(image);
      const engine = await host.engine().catch(() => undefined);
      if (!engine || !reference) return [];
      const earlier = own(installed?.images, key);
      if (!earlier?.labels?.[SOURCE_LABEL] && (earlier?.image === image || (await inspectImage(engine, image))))
        return [];
      return (await digestInRegistry(engine, reference, accessOf(host))) ? [] : key;
    }),
  );
  return missing.flat();
}

async function carryOut(host: Host, order: Order, choice: BuildChoice, { renderers }: Rendering, isPreview = false) {
  const { buildable, keys, prefix } = order;
  const { warn } = host.reporter;
  if (keys.length === 0) {
    idleBuildFlags(choice, 'no service is built').forEach(warn);
    return buildable.app;
  }
  const obtain = isPreview ? nameImages : choice.build === false ? findImages : buildImages;
  const outcomes = await obtain(host, order);
  if (!isPreview && choice.imagePrefix !== undefined)
    await rememberPrefix(host, buildable.sources.folder, prefix ?? '');
  return withOutcomes(buildable, outcomes, { renderers, warn });
}

interface Deployment extends BuildChoice {
  readonly rendering: Rendering;
  readonly isKubernetes: boolean;
  readonly isPreview: boolean;
  /** The user has said not to ask registries. */
  readonly isOffline: boolean;
  readonly installed?: { readonly bundle: Bundle; readonly imagePrefix?: string };
}

/** The package with the images for an install or an upgrade, and the prefix that they went to. */
export async function builtForDeploy(host: Host, app: AppPackage, deployment: Deployment) {
  const { rendering, installed } = deployment;
  const buildable = await surveyBuilds(host, app, rendering);
  const prefix =
    parsePrefix(deployment.imagePrefix) ?? installed?.imagePrefix ?? rememberedPrefix(host, buildable.sources.folder);
  const keys = chosenKeys(buildable, deployment);
  const obstacle = buildable.keys.length > 0 && !prefix && (await whyRegistryIsNeeded(host, deployment.isKubernetes));
  if (obstacle && keys.length > 0) throwProblems([prefixNeeded(keys, obstacle)], 'invalid-value');
  if (!obstacle && deployment.build === undefined && !deployment.isOffline) {
    keys.push(...(await unobtainableKeys(host, buildable, keys, installed?.bundle)));
  }
  const order = { buildable, keys, prefix, installed: installed?.bundle };
  return { app: await carryOut(host, order, deployment, rendering, deployment.isPreview), prefix };
}

interface Bundling extends BuildChoice {
  readonly rendering: Rendering;
  /** The images are copied along with the bundle, so all must be had, and none needs a registry of its own. */
  readonly copiesImages?: boolean;
}

/** The package with the images for a bundle that is for no one target. */
export async function builtForBundle(host: Host, app: AppPackage, bundling: Bundling): Promise<AppPackage> {
  const { rendering, copiesImages } = bundling;
  const buildable = await surveyBuilds(host, app, rendering);
  if (rendering.allowMissing) await checkValues(host, buildable, bundling);
  const remembered = copiesImages ? undefined : rememberedPrefix(host, buildable.sources.folder);
  const keys = chosenKeys(buildable, bundling);
  if (copiesImages && bundling.build === undefined) keys.push(...(await unobtainableKeys(host, buildable, keys)));
  return carryOut(
    host,
    { buildable, keys, prefix: parsePrefix(bundling.imagePrefix) ?? remembered },
    bundling,
    rendering,
  );
}

/** A bundle is made with the defaults, which leave out a `build` that needs a value. Any value shows which those are. */
async function checkValues(host: Host, { app, keys }: Buildable, bundling: Bundling): Promise<void> {
  const unset = [...app.parameters].filter(([, value]) => !value).map(([name]) => [name, { value: '1' }] as const);
  if (unset.length === 0) return;
  const trial = await surveyBuilds(host, app, {
    ...bundling.rendering,
    overrides: new Map([...unset, ...(bundling.rendering.overrides ?? [])]),
  }).catch((error: unknown) => {
    if (!(error instanceof StowageError)) throw error;
  });
  if (!trial) return;
  const hint = 'Give the parameter a default. "install" and "build" also take --set.';
  const lost = chosenKeys(trial, bundling).filter((key) => !keys.includes(key));
  throwProblems(
    lost.map((key) =>
      problemAt(trial.project, ['services', key, 'build'], 'needs a parameter that has no value', hint),
    ),
  );
}

/** The package with the names that its builds would get. A service whose source is not here stays as it is. */
export async function withImagesNamed(
  host: BaseHost,
  app: AppPackage,
  options: Bundling & { readonly isKubernetes?: boolean; readonly isStrict?: boolean },
) {
  const { rendering } = options;
  const { warn } = host.reporter;
  const buildable = await surveyBuilds(host, app, rendering);
  const keys = chosenKeys(buildable, options).filter((key) => {
    const problems = problemsOf(() => planBuilds(buildable.project, [key], buildable.sources));
    if (app.project && options.isStrict) throwProblems(problems);
    if (app.project) problems.forEach(warn);
    return problems.length === 0;
  });
  const prefix = parsePrefix(options.imagePrefix) ?? rememberedPrefix(host, buildable.sources.folder);
  if (keys.length === 0) {
    idleBuildFlags(options, 'no service is built').forEach(warn);
    return { app, written: buildable.project };
  }
  if (options.isKubernetes && !prefix) warn(prefixNeeded(keys, 'Kubernetes takes its images from one'));
  const outcomes = await nameImages(host, { buildable, keys, prefix });
  return { app: await withOutcomes(buildable, outcomes, { ...rendering, warn }), written: buildable.project };
}
