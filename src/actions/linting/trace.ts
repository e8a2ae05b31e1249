// From a place in a generated Compose file back to the line that the template's author wrote.
import { basename, join } from 'node:path';
import type { Place } from '../../base/errors.ts';
import { readIfPresent } from '../../base/files/read.ts';
import { parseYaml } from '../../base/yaml/parse.ts';
import type { SourceText, YamlNode } from '../../base/yaml/tree.ts';
import { fragmentOf, type Output } from '../scaffolding/compose/fragment-names.ts';
import { findAssets } from '../scaffolding/generate/local.ts';
import { PRODUCTION_FILE } from '../scaffolding/names.ts';
import type { RequestedService } from '../scaffolding/request.ts';

/** Gives the place as it is if it lies in no Compose file, and the fragment's if its source is not at hand. */
export function traceBack(
  place: Place,
  roots: ReadonlyMap<string, string>,
  services: readonly (Output & RequestedService)[],
): Place {
  const root = roots.get(place.file);
  const roles = ['production', 'override', 'main'] as const;
  const fragments = services.flatMap((service) =>
    roles
      .filter((role) => role !== 'production' || root === undefined || place.file === PRODUCTION_FILE)
      .flatMap((role) => fragmentOf(service, role) ?? [])
      .map((fragment) => ({ service, fragment })),
  );
  const rendered =
    root === undefined
      ? place
      : placeInFragments(
          findAt(place, root)?.keys ?? [],
          fragments.map(({ fragment }) => fragment),
        );
  const found = fragments.find(({ fragment }) => fragment.file === rendered?.file);
  if (!rendered || !found) return place;

  const { source } = found.service.template;
  const assets = 'folder' in source && findAssets(source.folder)?.assets;
  const file = assets && join(assets.source, basename(rendered.file));
  const text = file && readIfPresent(file);
  if (!file || !text) return rendered;
  return { file, line: rendered.line && sourceLine(String(text), found.fragment.text, rendered.line) };
}

interface Found {
  readonly keys: readonly string[];
  readonly value: YamlNode;
}

/** The value at a place in this YAML, and the keys that lead to it. */
export const findAt = (place: Place, text: string): Found | undefined =>
  search(place, parseYaml({ file: place.file, text }));

function childrenOf(node: YamlNode): [key: string, place: Place, value: YamlNode][] {
  if (node.kind === 'list') return node.items.map((item, index) => [String(index), item.place, item]);
  return node.kind === 'map' ? [...node.entries].map(([key, { keyPlace, value }]) => [key, keyPlace, value]) : [];
}

function search(wanted: Place, node: YamlNode): Found | undefined {
  const isWanted = ({ line, column }: Place) => line === wanted.line && column === wanted.column;
  for (const [key, place, value] of childrenOf(node)) {
    const below = search(wanted, value);
    if (below) return { ...below, keys: [key, ...below.keys] };
    if (isWanted(place) || isWanted(value.place)) return { keys: [key], value };
  }
  return undefined;
}

/** In the fragment that has the most of the path. */
function placeInFragments(path: readonly string[], fragments: readonly SourceText[]): Place | undefined {
  let best: { depth: number; place?: Place } = { depth: 0 };
  for (const fragment of fragments) {
    let node = parseYaml(fragment);
    for (const [index, step] of path.entries()) {
      const [, place, value] = childrenOf(node).find(([key]) => key === step) ?? [];
      if (!value) break;
      node = value;
      if (index >= best.depth) best = { depth: index + 1, place };
    }
  }
  return best.place;
}

/** The line whose own text, around its actions, makes up the most of the rendered line. Of equals, the one in turn. */
function sourceLine(source: string, rendered: string, line: number): number {
  const renderedLines = rendered.split(/\r?\n/);
  const wanted = renderedLines[line - 1] ?? '';
  const scores = source.split(/\r?\n/).map((text) => sharedLength(text.split(/\{\{.*?\}\}+/), wanted));
  const best = scores.reduce((most, score) => Math.max(most, score));
  const candidates = scores.flatMap((score, index) => (score === best ? index + 1 : []));
  const earlier = renderedLines.slice(0, line - 1).filter((text) => text === wanted).length;
  return best > 0 ? (candidates[earlier] ?? candidates.at(-1) ?? line) : Math.min(line, scores.length);
}

/** How much of a line is these literal parts, in order and from end to end, or 0 if they do not fit it. */
function sharedLength(parts: readonly string[], line: string): number {
  if (!line.startsWith(parts[0] ?? '') || !line.endsWith(parts.at(-1) ?? '')) return 0;
  if (parts.length === 1 && parts[0] !== line) return 0;
  let from = 0;
  for (const part of parts) {
    from = line.indexOf(part, from);
    if (from < 0) return 0;
    from += part.length;
  }
  return parts.join('').length;
}
