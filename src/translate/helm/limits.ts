import type { Ban, Input, Limits } from './input.ts';

/** Whether the templates give for a value what the translation gives, or the translation gives nothing. */
export type Judge = (value: string) => Promise<'holds' | 'differs' | 'refused'>;

/** The last number that holds, on the way from one that does to one that does not. */
async function boundary(good: number, bad: number, judge: (number: number) => ReturnType<Judge>): Promise<number> {
  if (Math.abs(good - bad) <= 1) return good;
  const middle = Math.floor((good + bad) / 2);
  return (await judge(middle)) === 'holds' ? boundary(middle, bad, judge) : boundary(good, middle, judge);
}

const CHARACTERS = [...' \t\n\r!"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~'];
const hex = (character: string) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

interface Probe extends Ban {
  readonly value: string;
}

function textProbes(marker: string, role: Input['role']): Probe[][] {
  const inside = (text: string) => `${marker}${text}z`;
  const containing = (character: string) => ({
    value: character === '@' ? `${marker}@sha256:${'0'.repeat(64)}` : inside(character),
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

/**
 * The text that does not pass through the translation unchanged. What an image reference may hold depends on where in
 * it, so there a refusal bans nothing.
 */
export async function textLimits(marker: string, { role }: Input, isImage: boolean, judge: Judge) {
  const bans: Ban[] = [];
  for (const probes of textProbes(marker, role)) {
    // Most values are copied as they are, which one probe shows.
    if (probes.length > 1 && (await judge(probes.map(({ value }) => value).join(''))) === 'holds') continue;
    for (const { value, ...ban } of probes) {
      const verdict = isWithin({ bans }, value) ? await judge(value) : 'holds';
      if (verdict === 'differs' || (verdict === 'refused' && !isImage)) bans.push(ban);
    }
  }
  const longest = role === 'release' ? 53 : 300;
  const judgeLength = (length: number) => judge(marker.padEnd(length, 'z'));
  if ((await judgeLength(longest)) === 'holds') return { bans: merged(bans) };
  const length = await boundary(marker.length, longest, judgeLength);
  return { bans: [...merged(bans), { pattern: `.{${length + 1}}`, what: `be longer than ${length} characters` }] };
}

/** One ban for all single characters. */
function merged(bans: readonly Ban[]): Ban[] {
  const banned = CHARACTERS.filter((character) => bans.some(({ pattern }) => pattern === hex(character)));
  if (banned.length < 2) return [...bans];
  const patterns = banned.map(hex);
  const all = { pattern: `[${patterns.join('')}]`, what: `contain any of ${JSON.stringify(banned.join(''))}` };
  return [all, ...bans.filter(({ pattern }) => !patterns.includes(pattern))];
}

const STEPS = [2, 3, 1023, 1024, 29_999, 32_767, 65_535, 65_536, 2 ** 20, 2 ** 31 - 1, 2 ** 31];

/** The range around the marker in which numbers are treated as it is. Those in `taken` are judged one by one. */
export async function numberLimits(marker: number, taken: readonly string[], judge: Judge) {
  const judgeNumber: (number: number) => ReturnType<Judge> = async (number) =>
    taken.includes(String(number)) ? 'holds' : judge(String(number));
  const reach = async (steps: readonly number[], end: number) => {
    let last = marker;
    for (const step of steps) {
      if ((await judgeNumber(step)) !== 'holds') return boundary(last, step, judgeNumber);
      last = step;
    }
    return end;
  };
  const [below, above] = [STEPS.filter((step) => step < marker), STEPS.filter((step) => step > marker)];
  return { bans: [], range: [await reach(below.reverse(), 0), await reach(above, Number.MAX_SAFE_INTEGER)] as const };
}

export const isWithin = ({ bans, range }: Pick<Limits, 'bans' | 'range'>, value: string): boolean =>
  !bans.some(({ pattern }) => new RegExp(pattern).test(value)) &&
  (!range || (Number(value) >= range[0] && Number(value) <= range[1]));
