import { StowageError } from '../../../base/errors.ts';
import { isInterpolatorImage } from '../../../clients/base-images/names.ts';
import { parseFlags } from '../../../templating/interpolate/flags.ts';
import type { InterpolateOptions } from '../../../templating/interpolate/interpolate.ts';

export type Rendering = Pick<InterpolateOptions, 'skip' | 'engine' | 'strict'>;

/** What a template's Dockerfile has our interpolator do with its `assets` folder. */
export interface AssetsRecipe {
  readonly rendering: Rendering;
  /** The words of its CMD. */
  readonly command: readonly string[];
  /** Whether that is all it does. */
  readonly isPlain: boolean;
}

const FROM = /^FROM (?:--platform=\S+ )?(\S+)(?: AS \S+)?$/i;
const COPY_ASSETS = /^COPY (?:\.\/)?assets\/? (?:\.|\/assets)\/?$/i;
const WITHOUT_EFFECT = /^(ARG|LABEL|MAINTAINER) /i;
const IMAGE_FLAGS = ['-source', '/assets', '-destination', '/project'];

/** Gives nothing for any other Dockerfile, or when in doubt: an engine can always build and run it. */
export function readAssetsRecipe(dockerfile: string): AssetsRecipe | undefined {
  const lines = dockerfile
    .replace(/^\s*#.*$/gm, '')
    .replace(/\\[ \t]*\r?\n/g, '')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
  // Spaces within a CMD's words count.
  const steps = lines.map((line) => (/^CMD\s/i.test(line) ? line : line.replace(/\s+/g, ' ')));
  const start = steps.findLastIndex((step) => FROM.test(step));
  const image = expandArguments(FROM.exec(steps[start] ?? '')?.[1] ?? '', steps);
  const stage = steps.slice(start + 1);
  if (!isInterpolatorImage(image) || !stage.some((step) => COPY_ASSETS.test(step))) return undefined;
  const command = wordsOf(stage.findLast((step) => /^CMD\s/i.test(step))?.slice('CMD'.length) ?? '[]');
  const rendering = command && renderingOf(command);
  if (!rendering || stage.some((step) => /^ENTRYPOINT /i.test(step))) return undefined;
  const isPlain = steps.every(
    (step, index) => index === start || WITHOUT_EFFECT.test(step) || COPY_ASSETS.test(step) || /^CMD\s/i.test(step),
  );
  return { rendering, command, isPlain };
}

/** Fills in the defaults of the ARGs before the first FROM. A template is built with no arguments. */
function expandArguments(image: string, steps: readonly string[]): string {
  const values = new Map<string, string>();
  const expand = (text: string) =>
    text.replace(
      /\$(?:(\w+)|\{(\w+)(?::-([^}]*))?\})/g,
      (_, bare, braced, fallback = '') => values.get(bare ?? braced) || fallback,
    );
  for (const step of steps) {
    if (!/^ARG /i.test(step)) break;
    for (const [, name = '', , value = ''] of step.matchAll(/ (\w+)=(["']?)(\S*)\2(?= |$)/g)) {
      values.set(name, expand(value));
    }
  }
  return expand(image);
}

function wordsOf(list: string): string[] | undefined {
  try {
    const words: unknown = JSON.parse(list);
    return Array.isArray(words) && words.every((word) => typeof word === 'string') ? words : undefined;
  } catch {
    return undefined;
  }
}

function renderingOf(command: readonly string[]): Rendering | undefined {
  const [first = '-', ...rest] = command;
  if (first !== '/interpolator' && !first.startsWith('-')) return undefined;
  try {
    const flags = parseFlags(first === '/interpolator' ? rest : [...IMAGE_FLAGS, ...command]);
    if (typeof flags === 'string') return undefined;
    const { source, destination, config, skip, engine, strict } = flags;
    if (source !== '/assets' || destination !== '/project' || config !== '/run/configuration') return undefined;
    return { skip: skip || [], ...(engine !== 'go' && { engine }), ...(strict && { strict }) };
  } catch (error) {
    if (error instanceof StowageError) return undefined;
    throw error;
  }
}
