import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { packageWith } from '../support.ts';

const read = (path) => parse(readFileSync(join(import.meta.dirname, path), 'utf8'), { schema: 'failsafe' });

/** Another test sees to it that the first has every key of the schema. */
const FILES = [read('../../compose/translate/kubernetes/every-key.yml'), read('fixtures/short-syntax.yml')];

function placesIn(value, path = []) {
  if (typeof value !== 'string') return Object.entries(value).flatMap(([key, item]) => placesIn(item, [...path, key]));
  const pieces = [...value.matchAll(/\d+(?=[a-z]+$)|\w+|(?<=:)\/[^:]+/gi)].filter(([text]) => text !== value);
  return [{ path, text: value, index: 0 }, ...pieces.map(({ 0: text, index }) => ({ path, text, index }))];
}

/** Each place for a parameter, with the parameter's name: every single value, and every word and number in it. */
export const SITES = FILES.flatMap((file) => {
  // A top-level section is tried with the service that uses it.
  const user = Object.keys(file.services).find((key) => file.services[key].configs);
  return placesIn(file).map((place) => ({
    ...place,
    file,
    service: place.path[0] === 'services' ? place.path[1] : user,
  }));
}).map((site, number) => ({ ...site, name: `p${number}` }));

const overlap = (a, b) =>
  a.path.join() === b.path.join() && a.index < b.index + b.text.length && b.index < a.index + a.text.length;

/** Groups of up to `size` sites that can be in one file, as near to one another in the list as may be. */
export function groupsOf(sites, size) {
  const groups = [];
  for (const site of sites) {
    const fits = (group) =>
      group.length < size && group.every((other) => other.service === site.service && !overlap(site, other));
    const group = groups.findLast(fits);
    if (group) group.push(site);
    else groups.push([site]);
  }
  return groups;
}

/** A package with the sites' service and a parameter at each site. To be quick, it has only some of its other keys. */
export async function packageOf(sites, chooseKeys) {
  const [{ file, service, name }] = sites;
  const whole = structuredClone(file);
  for (const { path, text, index, name } of sites.toSorted((a, b) => b.index - a.index)) {
    const parent = path.slice(0, -1).reduce((node, key) => node[key], whole);
    const old = parent[path.at(-1)];
    parent[path.at(-1)] = `${old.slice(0, index)}\${${name}}${old.slice(index + text.length)}`;
  }
  const keys = [
    'image',
    ...sites.map(({ path }) => (path[0] === 'services' ? path[2] : path[0])),
    ...chooseKeys(Object.keys(whole.services[service])),
  ];
  const kept = (mapping) => Object.fromEntries(Object.entries(mapping).filter(([key]) => keys.includes(key)));
  const compose = JSON.stringify({ ...kept(whole), services: { [service]: kept(whole.services[service]) } });
  const defaults = Object.fromEntries(sites.map(({ name, text }) => [name, text]));
  const others = { 'metadata.yml': `name: ${name}\nversion: 1.0.0\n`, file: 'a', 'folder/one': 'a', 'folder/b/c': 'a' };
  return { app: await packageWith(compose, JSON.stringify(defaults), others), compose, defaults };
}
