import { stripVTControlCharacters } from 'node:util';
import { type Problem, StowageError, throwProblems } from '../../base/errors.ts';
import { readRequired } from '../../base/files/read.ts';
import { printable } from '../../base/text/printable.ts';
import { Redactor } from '../../base/text/redactor.ts';
import type { Build, BuildSite } from '../../clients/builder/build.ts';
import { findBuildx } from '../../clients/builder/buildx.ts';
import { engineMessage } from '../../clients/docker/engine.ts';
import type { Project } from '../../compose/model.ts';
import { problemAt } from '../../compose/translate/problem.ts';
import { type PlannedBuild, serviceOfContext } from './plan.ts';

export interface BuildRun extends BuildSite {
  readonly signal?: AbortSignal;
  progress(line: string): void;
  debug?(line: string): void;
}

const LAST_LINES = 20;
/** Steps that run side by side print between each other's lines. */
const KEPT_LINES = 1000;

/** Builds side by side, each under its `tags`, of which it needs one. The first failure stops the others. */
export async function runBuilds(project: Project, builds: readonly PlannedBuild[], run: BuildRun): Promise<void> {
  const builder = (await findBuildx(run)) ?? (await import('../../clients/builder/classic.ts')).classicBuilder(run);
  const about = (key: string, name: string, words: string, hint?: string) =>
    problemAt(project, ['services', key, 'build', name], words, hint);
  const refusals: Problem[] = [];
  for (const { key, build } of builds) {
    const { needed, ignored } = builder.lacks(build);
    const hint = 'Install docker buildx, and leave DOCKER_BUILDKIT unset.';
    refusals.push(...needed.map((name) => about(key, name, 'needs BuildKit', hint)));
    for (const name of ignored) run.warn(about(key, name, 'is ignored by this builder'));
  }
  throwProblems(refusals);

  const redactor = new Redactor([
    ...(project.package?.sensitive ?? []),
    ...builds.flatMap(({ build }) => secretsOf(build)),
  ]);
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, run.signal].filter((each) => each !== undefined));
  const imageOf = (key: string) => builds.find((each) => each.key === key)?.build.tags?.[0];

  async function buildOne({ key, build }: PlannedBuild): Promise<void> {
    const contexts = [...(build.additional_contexts ?? [])].map(([name, context]) => {
      const other = serviceOfContext(context);
      return [name, other ? `docker-image://${imageOf(other)}` : context] as const;
    });
    const lines: string[] = [];
    const steps = new Set<string>();
    const onLine = (line: string, step?: string) => {
      const shown = printable(redactor.text(stripVTControlCharacters(line).replace(/\s/g, ' ')));
      run.debug?.(`${key}: ${shown}`);
      if (step && !steps.has(step)) run.progress(`${key}: ${printable(redactor.text(step))}`);
      if (step) steps.add(step);
      if (shown.trim() && lines.push(shown) > KEPT_LINES) lines.shift();
    };
    run.progress(`Building ${key}`);
    await builder
      .run({ ...build, additional_contexts: new Map(contexts) }, { signal, onLine })
      .catch((cause: unknown) => {
        const reason = printable(redactor.text(engineMessage(cause)));
        const log = builder
          .failedStepIn(lines)
          .slice(-LAST_LINES)
          .map((line) => `\n  | ${line}`)
          .join('');
        throw new StowageError(`cannot build ${key}: ${reason}${log}`, {
          code: 'failed',
          place: project.placeOf(['services', key, 'build']),
        });
      });
  }

  const ends = new Map<string, Promise<void>>();
  for (const planned of builds) {
    const ready = Promise.all(planned.needs.map((other) => ends.get(other)));
    const end = ready.then(() => (signal.aborted ? undefined : buildOne(planned)));
    ends.set(
      planned.key,
      end.catch((error: unknown) => failure.abort(error)),
    );
  }
  await Promise.all(ends.values());
  if (run.signal?.aborted) throw new StowageError('the build was interrupted', { code: 'canceled' });
  failure.signal.throwIfAborted();
}

/** The log comes line by line, so each line of a secret is one. */
const secretsOf = ({ secrets }: Build): string[] =>
  [...(secrets?.values() ?? [])].flatMap((secret) =>
    ('file' in secret ? String(readRequired(secret.file)) : secret.value).split(/\r?\n/),
  );
