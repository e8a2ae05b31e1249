import type { Ban, Input, Limits } from './input.ts';

/** Whether the templates give for this value what the translation gives. */
export type Holds = (value: string) => Promise<boolean>;

const CHARACTERS = [...' \t\n\r!"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~'];
const hex = (character: string) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

interface Probe extends Ban {
  readonly value: string;
}

function textProbes(marker: string, role: Input['role']): Probe[][] {
  const inside = (text: string) => `${marker}${text}z`;
  const containing = (character: string) => ({
    value: inside(character),
    pattern: hex(character),
    what: `contain ${JSON.stringify(character)}`,
  });
  const digit = { value: `7${marker}`, pattern: '^[0-9]', what: 'start with a digit' };
  if (role === 'release') return [[containing('-')], [containing('.')], [digit]];
  const inner = [
    ...CHARACTERS.map(containing),
    { value: inside('Z'), pattern: '[A-Z]', what: 'contain capitals' },
    { value: inside('é'), pattern: '[^\\x00-\\x7f]', what: 'contain anything but ASCII' },
    { value: inside('//'), pattern: '//', what: 'contain "//"' },
    { value: inside('/../'), pattern: '/[.][.]?(/|$)', what: 'contain "/." or "/.." as a step' },
  ];
  const ends = [...' -./_'].flatMap((character) => [
    { value: character + marker, pattern: `^${hex(character)}`, what: `start with "${character}"` },
    { value: marker + character, pattern: `${hex(character)}$`, what: `end with "${character}"` },
  ]);
  const numeric = { value: '1000', pattern: '^[0-9]+(:[0-9]+)?$', what: 'be a number' };
  return [inner, ...[...ends, digit, numeric].map((probe) => [probe])];
}

/** The text that does not pass through the translation unchanged. */
export async function textLimits(marker: string, { role }: Input, fits: (value: string) => boolean, holds: Holds) {
  const bans: Ban[] = [];
  for (const group of textProbes(marker, role)) {
    const probes = group.filter(({ value }) => fits(value));
    // Most values are copied as they are, which one probe shows.
    if (probes.length > 1 && (await holds(probes.map(({ value }) => value).join('')))) continue;
    for (const { value, ...ban } of probes) {
      if (!bans.some(({ pattern }) => new RegExp(pattern).test(value)) && !(await holds(value))) bans.push(ban);
    }
  }
  const longest = role === 'release' ? 53 : 300;
  let [good, bad] = [marker.length, longest + 1];
  for (let length = longest; bad - good > 1; length = (good + bad) >> 1) {
    if (await holds(marker.padEnd(length, 'z'))) good = length;
    else bad = length;
  }
  if (good < longest) bans.push({ pattern: `.{${bad}}`, what: `be longer than ${good} characters` });
  return { bans };
}

/** Both sides of each place where ports, counts and sizes may be treated differently. */
const STEPS = [2, 3, 1023, 1024, 29_999, 30_000, 32_767, 32_768, 65_535, 65_536, 2 ** 20, 2 ** 22, 2 ** 31 - 1];

/** The range around the marker in which numbers are treated as it is. Those in `taken` are judged one by one. */
export async function numberLimits(marker: number, taken: readonly string[], holds: Holds) {
  const reach = async (steps: readonly number[]) => {
    let last = marker;
    for (const step of steps.filter((each) => !taken.includes(String(each)))) {
      if (!(await holds(String(step)))) return { last, whole: false };
      last = step;
    }
    return { last, whole: true };
  };
  const down = await reach(STEPS.filter((step) => step < marker).reverse());
  const up = await reach(STEPS.filter((step) => step > marker));
  const range: Limits['range'] = [down.whole ? 0 : down.last, up.whole ? Number.MAX_SAFE_INTEGER : up.last];
  return { bans: [], range };
}

export const isWithin = ({ bans, range }: Pick<Limits, 'bans' | 'range'>, value: string): boolean =>
  !bans.some(({ pattern }) => new RegExp(pattern).test(value)) &&
  (!range || (Number(value) >= range[0] && Number(value) <= range[1]));
