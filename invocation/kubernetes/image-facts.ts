import * as v from 'valibot';
import type { ImageFacts } from '../../src/compose/translate/kubernetes/context.ts';
import type { Defined, Manifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import type { Workload } from '../../src/compose/translate/kubernetes/objects.ts';
import { hasReplicas } from '../../src/compose/translate/kubernetes/pod-template.ts';
import { mapBounded, memoized } from '../collections.ts';
import type { DeployChoices } from '../orchestrator.ts';
import { imageOf, type ResolvedImages } from './images.ts';
import type { Kubernetes } from './live.ts';
import type { Question } from './registry.ts';
import { tryImage } from './trial-pod.ts';
import { isWorkload, keyOf, type Survey, withAnnotations } from './workloads.ts';

/** On a workload: what is known of its image. Later runs then agree with this one, and download nothing. */
const FACTS_ANNOTATION = 'stowage.io/image';
/** All annotations of an object share 256 KiB. */
const LONGEST_NOTE = 64 * 1024;

const noteSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    image: v.string(),
    user: v.optional(v.string()),
    exposed: v.optional(v.array(v.object({ port: v.number(), protocol: v.string() }))),
    healthcheck: v.optional(v.object({ test: v.array(v.string()) })),
    hasShell: v.optional(v.boolean()),
    accounts: v.optional(
      v.object({
        users: v.record(v.string(), v.tuple([v.number(), v.number()])),
        groups: v.record(v.string(), v.number()),
      }),
    ),
  }),
);

/** `image` is the digest that the facts are of, or the name of an image that has none. */
type Note = ImageFacts & { readonly image: string };

interface Sources {
  readonly survey: Survey;
  readonly choices: DeployChoices;
  readonly resolved: ResolvedImages;
}

interface Informed {
  readonly manifests: Manifests;
  /** The objects, with the facts noted on their workloads. */
  noted(objects: readonly Defined[]): Defined[];
}

/**
 * Finds out what `translate` wants to know of the images of `draft`. Each answer may raise another question, so it
 * translates until no new one comes up.
 */
export async function learnFacts(
  kube: Kubernetes,
  draft: Manifests,
  translate: (factsOf: (key: string) => ImageFacts) => Manifests,
  sources: Sources,
): Promise<Informed> {
  const workloads = new Map(
    draft.objects.flatMap((each) => (isWorkload(each.object) ? [[keyOf(each), each.object]] : [])),
  );
  const { remembered, answer } = openInquiry(kube, sources);
  const notes = new Map([...workloads].map(([key, workload]) => [key, remembered(key, workload)]));
  const asked = new Set<string>();
  let open = [...workloads.keys()].map((key): [string, Question] => [key, 'exposed']);
  const watched = (key: string): ImageFacts => {
    const read = <Asked extends Question>(question: Asked) => {
      const fact = notes.get(key)?.[question];
      if (fact === undefined && !asked.has(`${question} ${key}`)) open.push([key, question]);
      asked.add(`${question} ${key}`);
      return fact;
    };
    return {
      ...notes.get(key),
      get hasShell() {
        return read('hasShell');
      },
      get accounts() {
        return read('accounts');
      },
    };
  };

  let manifests: Manifests;
  do {
    await mapBounded(open, async ([key, question]) => {
      const [workload, note] = [workloads.get(key), notes.get(key)];
      if (!workload || !note || note[question] !== undefined) return;
      const facts = await answer(key, workload, question);
      notes.set(key, { ...note, ...notes.get(key), ...facts });
    });
    open = [];
    manifests = translate(watched);
  } while (open.length > 0);

  const withNote = (defined: Defined): Defined => {
    const note = notes.get(keyOf(defined));
    if (!isWorkload(defined.object) || !note) return defined;
    const { image, user, exposed, healthcheck, hasShell, accounts } = note;
    const text = JSON.stringify({ image, user, exposed, healthcheck, hasShell, accounts });
    if (text === JSON.stringify({ image }) || text.length > LONGEST_NOTE) return defined;
    return { ...defined, object: withAnnotations(defined.object, { [FACTS_ANNOTATION]: text }) };
  };
  return { manifests, noted: (objects) => objects.map(withNote) };
}

function openInquiry(kube: Kubernetes, { survey, choices, resolved }: Sources) {
  const identityOf = (key: string, workload: Workload) => resolved.digests.get(key) ?? imageOf(workload);
  const liveNote = (workload: Workload): Note | undefined => {
    const parsed = v.safeParse(noteSchema, survey.liveOf(workload)?.metadata.annotations?.[FACTS_ANNOTATION]);
    return parsed.success ? parsed.output : undefined;
  };
  const fromRegistry = memoized((_id, key: string, workload: Workload, question: Question) =>
    resolved.inspect(key, workload, question),
  );
  const fromTrial = memoized((_id, workload: Workload) => tryImage(kube, workload));

  return {
    remembered(key: string, workload: Workload): Note {
      const [image, note] = [identityOf(key, workload), liveNote(workload)];
      return note?.image === image ? note : { image };
    },

    async answer(key: string, workload: Workload, question: Question): Promise<ImageFacts> {
      const image = identityOf(key, workload);
      const facts = await fromRegistry(`${question} ${image}`, key, workload, question);
      if (facts) return facts;
      // A service whose ports were known would otherwise lose its address because a registry is down. The note
      // still names the earlier image, so the next run asks again.
      if (question === 'exposed') return (resolved.digests.has(key) && liveNote(workload)) || {};
      const isOff = hasReplicas(workload) && workload.spec.replicas === 0;
      return choices.isPreview || isOff || resolved.isRefused ? {} : fromTrial(image, workload);
    },
  };
}
