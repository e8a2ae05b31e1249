import { type Problem, throwProblems } from '../../src/base/errors.ts';
import { own } from '../../src/base/json/value.ts';
import { formatReference, tryParseReference } from '../../src/compose/images/reference.ts';
import type { Project } from '../../src/compose/model.ts';
import type { ImageFacts } from '../../src/compose/translate/kubernetes/context.ts';
import type { Defined } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { KubernetesObject, Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import type { Container } from '../../src/compose/translate/kubernetes/pod-spec.ts';
import { templateOf } from '../../src/compose/translate/kubernetes/pod-template.ts';
import type { ImageIdentity, ServiceImages } from '../../src/package/installer/reports.ts';
import { mapBounded, memoized } from '../collections.ts';
import { unchecked, unobtainable, unrestorable } from '../images.ts';
import type { DeployChoices } from '../orchestrator.ts';
import { compare } from '../plan.ts';
import { type Kubernetes, ownContainer, readObject } from './live.ts';
import { ifDenied } from './nodes.ts';
import type { Lookup, openImageSources, Question } from './registry.ts';
import type { KubernetesPlan } from './resources.ts';
import { isWorkload, keyOf, openSurvey, type Survey, withPodSpec } from './workloads.ts';

/** A kubelet lists no more images than this, so one that is not among them may be there all the same. */
const MOST_LISTED_IMAGES = 50;

interface Resolver {
  readonly project: Project;
  readonly choices: DeployChoices;
  readonly survey: Survey;
  inRegistry(image: string, workload: Workload): Promise<Lookup>;
  readonly warnings: Set<string>;
  readonly unreached: Set<string>;
  readonly problems: Problem[];
}

/** What each service's image is now. */
export interface ResolvedImages {
  /** By the key of the service. */
  readonly digests: ReadonlyMap<string, string>;
  /** Whether there is a new image that nothing can give. */
  readonly isRefused: boolean;
  /** Gives nothing if the registry cannot tell, or may not be asked. */
  inspect(key: string, workload: Workload, question: Question): Promise<ImageFacts | undefined>;
  /** Warns of what could not be looked up, and throws if an image is refused. */
  report(): void;
}

export async function resolveImages(
  kube: Kubernetes,
  objects: readonly Defined[],
  context: Pick<Resolver, 'project' | 'choices' | 'survey'>,
): Promise<ResolvedImages> {
  const secretNamed = memoized(async (name): Promise<KubernetesObject | undefined> => {
    const wanted = objects.find(({ object }) => object.kind === 'Secret' && object.metadata.name === name);
    return wanted?.object ?? readObject(kube, { kind: 'Secret', name }).catch(ifDenied);
  });
  let sourceOf: ReturnType<typeof openImageSources> | undefined;
  const registryOf = memoized(async (image, workload: Workload) => {
    const { loginIn, openImageSources } = await import('./registry.ts');
    sourceOf ??= openImageSources();
    const { imagePullSecrets = [] } = templateOf(workload).spec;
    const secrets = await Promise.all(imagePullSecrets.map(({ name }) => secretNamed(name)));
    return sourceOf(image, loginIn(secrets, image));
  });
  const inRegistry = async (image: string, workload: Workload) => (await registryOf(image, workload)).lookUp();
  const resolver: Resolver = { ...context, inRegistry, warnings: new Set(), unreached: new Set(), problems: [] };

  const digests = new Map<string, string>();
  await mapBounded(objects, async (defined) => {
    const digest = isWorkload(defined.object) && (await digestFor(resolver, keyOf(defined), defined.object));
    if (digest) digests.set(keyOf(defined), digest);
  });
  return {
    digests,
    isRefused: resolver.problems.length > 0,
    async inspect(key, workload, question) {
      const digest = digests.get(key);
      if (!digest || !mayAskRegistry(context.choices, workload)) return undefined;
      const architecture = context.project.services.get(key)?.platform?.split('/')[1];
      return (await registryOf(imageOf(workload), workload)).inspect(digest, question, architecture);
    },
    report() {
      for (const message of [...resolver.warnings].sort()) kube.warn({ message });
      if (resolver.unreached.size > 0) kube.warn(unchecked([...resolver.unreached].sort()));
      throwProblems(resolver.problems);
    },
  };
}

const mayAskRegistry = ({ resolveImage }: DeployChoices, workload: Workload) =>
  resolveImage !== 'never' && containerOf(workload)?.imagePullPolicy !== 'Never';

/** Pins each image to the digest that its tag has now, so that all nodes run the same one and a moved tag is a change. */
export async function pinImages(
  objects: readonly Defined[],
  { digests }: ResolvedImages,
  survey: Survey,
): Promise<{ objects: Defined[]; images: ServiceImages }> {
  const images = new Map<string, ImageIdentity>();
  const pinned = await mapBounded(objects, async (defined) => {
    const { object } = defined;
    if (!isWorkload(object)) return defined;
    const digest = digests.get(keyOf(defined));
    images.set(keyOf(defined), digest ? { digest } : await runningImage(survey, object));
    return digest && !(await runsAlready(survey, object, digest))
      ? { ...defined, object: withDigest(object, digest) }
      : defined;
  });
  return { objects: pinned, images: Object.fromEntries([...images].sort(([a], [b]) => (a < b ? -1 : 1))) };
}

async function digestFor(resolver: Resolver, key: string, workload: Workload): Promise<string | undefined> {
  const { choices, survey, warnings } = resolver;
  const image = imageOf(workload);
  if (choices.isPreview && resolver.project.package?.unbuilt?.includes(image)) return undefined;
  const [tag = '', written] = image.split('@');
  if (choices.restoredImages && !written) {
    const recorded = own(choices.restoredImages, key);
    if (recorded?.digest) return recorded.digest;
    const isUnmoved = recorded?.id && recorded.id === (await runningImage(survey, workload)).id;
    if (!isUnmoved) warnings.add(unrestorable(key, image).message);
  }

  const live = [survey.liveOf(workload) ?? [], survey.owned.filter(isWorkload)].flat().map(imageOf);
  const running = live.find((each) => (written ? each === image : tagged(each.replace(/@.*/, '')) === tagged(tag)));
  const kept = written ?? running?.split('@')[1];
  const isSettled = running !== undefined && (written !== undefined || choices.resolveImage === 'changed');
  if (isSettled || !mayAskRegistry(choices, workload)) return kept;

  const answer = await resolver.inRegistry(image, workload);
  if ('digest' in answer) return written ?? answer.digest;
  const failure = `cannot look up the image ${image} in its registry (${answer.reason})`;
  if (running && kept) warnings.add(`${failure}, so services keep the digest that they run`);
  else if (answer.failure === 'unknown')
    warnings.add(`${failure}, so it is not checked, and a moved tag is not noticed`);
  else if (!running && !choices.restoredImages) await checkNodes(resolver, key, image, answer);
  return kept;
}

async function checkNodes(resolver: Resolver, key: string, image: string, answer: Exclude<Lookup, { digest: string }>) {
  const { project, choices, survey } = resolver;
  const lists = (await survey.nodes())?.map(({ status }) => status?.images ?? []);
  const { digest, ...reference } = tryParseReference(image) ?? { registry: '', repository: '' };
  const wanted = formatReference(
    digest ? { ...reference, tag: undefined, digest } : { ...reference, tag: reference.tag ?? 'latest' },
  );
  const names = lists?.flat().flatMap((each) => each.names ?? []);
  if (names?.some((name) => normalized(name) === wanted)) return;

  const isCertain = answer.failure === 'missing' || lists?.every(({ length }) => length < MOST_LISTED_IMAGES);
  if (!isCertain) resolver.warnings.add(`cannot check the image ${image}: ${answer.reason}`);
  else if (choices.isPreview && answer.failure === 'unreachable' && !survey.owned.some(isWorkload))
    resolver.unreached.add(image);
  else resolver.problems.push(unobtainable(project, key, image, answer.reason, 'the nodes'));
}

function normalized(image: string): string | undefined {
  const reference = tryParseReference(image);
  return reference && formatReference(reference);
}

/** The digest would be the only change to pods that have that very image, so it can wait for their next restart. */
async function runsAlready(survey: Survey, wanted: Workload, digest: string): Promise<boolean> {
  const live = survey.liveOf(wanted);
  if (wanted.kind === 'CronJob' || live?.kind !== wanted.kind) return false;
  // The live one has the server's defaults too.
  if (compare(templateOf(live), templateOf(wanted)).some((each) => each.wanted !== undefined)) return false;
  const digests = (await imageIdsOf(survey, wanted)).map((id) => id.split('@')[1]);
  return digests.length > 0 ? digests.every((each) => each === digest) : live.kind === 'Job';
}

/** The plan's images, with those that no registry would name filled in from the pods. */
export async function learnImages(
  kube: Kubernetes,
  { images = {}, workloads }: KubernetesPlan,
): Promise<ServiceImages> {
  const survey = openSurvey(kube, []);
  const learnt = await mapBounded(Object.entries(images), async ([key, identity]) => {
    const workload = identity.digest ? undefined : workloads?.get(key);
    return [key, workload ? await runningImage(survey, workload) : identity] as const;
  });
  return Object.fromEntries(learnt);
}

/** What the kubelets say that the workload's tag was, if they agree. */
async function runningImage(survey: Survey, workload: Workload): Promise<ImageIdentity> {
  const [id, other] = new Set(await imageIdsOf(survey, workload));
  if (!id || other) return {};
  const [found, wanted] = [id, imageOf(workload)].map(tryParseReference);
  const isOfRepository = found?.registry === wanted?.registry && found?.repository === wanted?.repository;
  return isOfRepository && found?.digest ? { digest: found.digest } : { id: /sha256:[0-9a-f]{64}$/.exec(id)?.[0] };
}

async function imageIdsOf(survey: Survey, workload: Workload): Promise<string[]> {
  const { name } = workload.metadata;
  const pods = (await survey.podsOf(workload)).filter(
    ({ spec }) => ownContainer(name, spec.containers)?.image === imageOf(workload),
  );
  const ids = pods.flatMap(({ status }) => ownContainer(name, status?.containerStatuses ?? [])?.imageID || []);
  return ids.map((id) => id.replace(/^[\w-]+:\/\//, ''));
}

const tagged = (image: string) => (tryParseReference(image)?.tag ? image : `${image}:latest`);

const containerOf = (workload: Workload) => ownContainer(workload.metadata.name, templateOf(workload).spec.containers);

export const imageOf = (workload: Workload) => containerOf(workload)?.image ?? '';

/** The init containers that run the service's image must run the very same. */
function withDigest(workload: Workload, digest: string): Workload {
  const written = imageOf(workload);
  const image = written.includes('@') ? written : `${tagged(written)}@${digest}`;
  const pin = (each: Container) => (each.image === written ? { ...each, image } : each);
  const { containers, initContainers } = templateOf(workload).spec;
  return withPodSpec(workload, {
    containers: containers.map(pin),
    ...(initContainers && { initContainers: initContainers.map(pin) }),
  });
}
