// The three ways in which a service comes by its image: built now, built earlier, or only named.
import { randomBytes } from 'node:crypto';
import { type Problem, throwProblems } from '../../base/errors.ts';
import { own } from '../../base/json/value.ts';
import { digestInRegistry } from '../../clients/docker/push.ts';
import type { Bundle } from '../../cnab/bundle/bundle.ts';
import { formatReference } from '../../compose/images/reference.ts';
import { isRemoteContext } from '../../compose/schema/development.ts';
import { problemAt } from '../../compose/translate/problem.ts';
import { SOURCE_LABEL } from '../../package/installer/labels.ts';
import type { BaseHost, Host } from '../host.ts';
import { LATEST, repositoryOf, sourceTag, tagged } from './names.ts';
import { type PlannedBuild, planBuilds } from './plan.ts';
import type { Outcome } from './record.ts';
import { runBuilds } from './run.ts';
import { checkSecrets, copiedSecrets } from './secrets.ts';
import { sourceDigests } from './source-digest.ts';
import { findBuilt, keepBuilt, publishBuilt } from './store.ts';
import type { Buildable } from './survey.ts';

export interface Order {
  readonly buildable: Buildable;
  /** The services that need an image. */
  readonly keys: readonly string[];
  readonly prefix?: string;
  /** The bundle that is installed, if this is for an upgrade. */
  readonly installed?: Bundle;
}

/** Each build, with its repository on the engine and the one that services take it from. */
async function prepare({ buildable, keys, prefix, installed }: Order) {
  const { app, project, sources } = buildable;
  const builds = planBuilds(project, keys, sources);
  const digests = await sourceDigests(builds);
  const all = builds.map((planned) => {
    const source = digests.get(planned.key) ?? '';
    // Services that are built alike share one image.
    const { key: name } = builds.find(({ key }) => digests.get(key) === source) ?? planned;
    const [from, to] = [repositoryOf(app.metadata.name, name), repositoryOf(app.metadata.name, name, prefix)];
    const { image, labels } = own(installed?.images, planned.key) ?? {};
    const earlier = labels?.[SOURCE_LABEL];
    const running = image?.startsWith(`${formatReference(to)}:`) && earlier ? { image, source: earlier } : undefined;
    return { planned, source, from, to, running };
  });
  return { all, wanted: all.filter(({ planned }) => keys.includes(planned.key)) };
}

type Prepared = Awaited<ReturnType<typeof prepare>>['all'][number];

export const accessOf = (host: Host) => ({
  configFolder: host.configFolder,
  env: host.env,
  warn: host.reporter.warn,
  signal: host.cancellation?.(),
});

/** Gives a function that gives the name by which services take an image of the engine's, after one push if need be. */
function publisher(host: Host, prefix: string | undefined) {
  const pushed = new Map<string, Promise<string>>();
  return async ({ from, to }: Prepared, content: string, source?: string): Promise<string> => {
    const name = tagged(to, content);
    if (!prefix) return name;
    const engine = await host.engine();
    if (!pushed.has(name)) host.reporter.progress(`Pushing ${name}`);
    const push = pushed.get(name) ?? publishBuilt(engine, { from, to, content, source }, accessOf(host));
    pushed.set(name, push);
    return push;
  };
}

export async function buildImages(host: Host, order: Order): Promise<Outcome[]> {
  const { project, sources } = order.buildable;
  const { all, wanted } = await prepare(order);
  const plans = all.map(({ planned }) => planned);
  checkSecrets(project, plans, sources);
  copiedSecrets(project, plans, sources).forEach(host.reporter.warn);
  const engine = await host.engine();
  // Another build of the same project may be running, so each has a name of its own until its content is known.
  const tag = `building-${randomBytes(6).toString('hex')}`;
  const builds = all.map(({ planned, from, source }): PlannedBuild => {
    const tags = [tagged(from, tag), ...(planned.build.tags ?? [])];
    const { planned: twin } = all.find((each) => each.source === source) ?? { planned };
    // The second finds all in the cache, and only adds its names.
    const needs = twin === planned ? planned.needs : [twin.key];
    return { ...planned, needs, build: { ...planned.build, tags, ...(twin !== planned && { no_cache: false }) } };
  });
  const { progress, debug } = host.reporter;
  const publish = publisher(host, order.prefix);
  try {
    await runBuilds(project, builds, {
      ...accessOf(host),
      dockerContext: host.installerContext,
      engine,
      cwd: sources.folder,
      progress,
      debug,
    });
    return await Promise.all(
      wanted.map(async (each) => {
        const { planned, from, source } = each;
        const content = await keepBuilt(engine, tagged(from, tag), from, source);
        return { planned, source, image: await publish(each, content, source) };
      }),
    );
  } finally {
    const names = new Set(all.map(({ from }) => tagged(from, tag)));
    await Promise.all(
      [...names].map((name) =>
        engine.client
          .getImage(name)
          .remove({ noprune: true })
          .catch(() => {}),
      ),
    );
  }
}

/** For `--no-build`: an image of the present source if there is one anywhere, and else the newest, with a warning. */
export async function findImages(host: Host, order: Order): Promise<Outcome[]> {
  const { project } = order.buildable;
  const engine = await host.engine();
  const publish = publisher(host, order.prefix);
  const problems: Problem[] = [];

  async function find(each: Prepared): Promise<Omit<Outcome, 'planned'> | undefined> {
    const { planned, from, to, source, running } = each;
    const content = await findBuilt(engine, from, sourceTag(source));
    if (content) return { source, image: await publish(each, content, source) };
    if (running?.source === source) return running;
    const inRegistry = { ...to, tag: sourceTag(source) };
    const digest = order.prefix && (await digestInRegistry(engine, inRegistry, accessOf(host)));
    if (digest) return { source, image: formatReference({ ...inRegistry, digest }) };

    const latest = await findBuilt(engine, from, LATEST);
    const older = latest ? { source: 'unknown', image: await publish(each, latest) } : running;
    const about = (words: string) =>
      problemAt(project, ['services', planned.key, 'build'], words, 'Leave out --no-build.');
    if (older) host.reporter.warn(about(`has changed since ${older.image} was built`));
    else problems.push(about('has never been built'));
    return older;
  }
  const outcomes: Outcome[] = [];
  for (const each of (await prepare(order)).wanted) {
    const found = await find(each);
    if (found) outcomes.push({ ...found, planned: each.planned });
  }
  throwProblems(problems, 'not-found');
  return outcomes;
}

/** For a preview: the installed image while its source is the same, and else the tag that a build would give. */
export async function nameImages({ reporter }: BaseHost, order: Order): Promise<Outcome[]> {
  return (await prepare(order)).wanted.map(({ planned, to, source, running }) => {
    if (running?.source === source && !isRemoteContext(planned.build.context)) return { planned, ...running };
    const image = tagged(to, sourceTag(source));
    reporter.progress(`Would build ${planned.key} as ${image}`);
    return { planned, source, image, pending: 'true' };
  });
}
