import { createHmac, randomBytes } from 'node:crypto';
import { formsOf } from '../../src/base/text/secret-forms.ts';
import { secretsIn } from '../../src/cnab/action/redact.ts';
import type { FileSpec, Labels } from '../../src/compose/translate/swarm/spec.ts';
import type { SecretFinder } from '../logs/source.ts';

// Swarm never gives a secret back, and Stowage does not store it. So that logs can be masked all the same, a secret
// carries salted hashes by which its value is recognised in a text: a quick one to try at every place, and a sure one.

/** `SALT LENGTH.QUICK.SURE ...`, with one signature for each way in which output may spell the value. */
export const SIGNATURES_LABEL = 'io.stowage.signatures';

/** A secret with more, such as a long list, is too large for a label. */
const MOST_SIGNATURES = 600;

export function withSignatures(spec: FileSpec): FileSpec {
  if (!spec.Data || spec.Templating) return spec;
  const value = Buffer.from(spec.Data, 'base64');
  const forms = new Set([value, ...secretsIn('', value)].flatMap((part) => formsOf(Buffer.from(part))));
  if (forms.size > MOST_SIGNATURES) return spec;
  const salt = randomBytes(16).toString('hex');
  const signatures = [...forms].map((form) => {
    const bytes = Buffer.from(form, 'latin1');
    return [bytes.length, quickHash(prefixHashes(bytes, salt).at(-1) ?? 0), sureHash(bytes, salt)].join('.');
  });
  return { ...spec, Labels: { ...spec.Labels, [SIGNATURES_LABEL]: [salt, ...signatures].join(' ') } };
}

/** An update of a secret's labels may not know its value. */
export function keepingSignatures(wanted: Labels, live: FileSpec): Labels {
  const kept = live.Labels[SIGNATURES_LABEL];
  return kept ? { ...wanted, [SIGNATURES_LABEL]: kept } : wanted;
}

/** Nothing for a secret that has no signatures, such as an external one. */
export function finderOf({ Labels }: FileSpec): SecretFinder | undefined {
  const [salt, ...signatures] = Labels?.[SIGNATURES_LABEL]?.split(' ') ?? [];
  if (!salt) return undefined;
  const known = new Set(signatures);
  const quickByLength = new Map<number, Set<number>>();
  for (const [length = 0, quick = 0] of signatures.map((each) => each.split('.').map(Number))) {
    if (length > 0) quickByLength.set(length, (quickByLength.get(length) ?? new Set<number>()).add(quick));
  }
  const windows = [...quickByLength].map(([length, quicks]) => ({
    length,
    quicks,
    shift: power(baseOf(salt), length),
  }));

  return (text) => {
    const prefixes = prefixHashes(text, salt);
    const found: Buffer[] = [];
    for (const { length, quicks, shift } of windows) {
      for (let end = length; end <= text.length; end++) {
        const quick = quickHash((prefixes[end] ?? 0) - Math.imul(prefixes[end - length] ?? 0, shift));
        if (!quicks.has(quick)) continue;
        const candidate = text.subarray(end - length, end);
        if (known.has([length, quick, sureHash(candidate, salt)].join('.'))) found.push(candidate);
      }
    }
    return found;
  };
}

const baseOf = (salt: string) => Number.parseInt(salt.slice(0, 8), 16) | 1;

/** The Rabin-Karp hash of each start of the text, from which that of any part follows in one step. */
function prefixHashes(text: Buffer, salt: string): Int32Array {
  const [hashes, base] = [new Int32Array(text.length + 1), baseOf(salt)];
  for (let index = 0; index < text.length; index++) {
    hashes[index + 1] = Math.imul((hashes[index] ?? 0) + (text[index] ?? 0), base);
  }
  return hashes;
}

function power(base: number, exponent: number): number {
  if (exponent < 1) return 1;
  const half = power(Math.imul(base, base), exponent >>> 1);
  return exponent % 2 ? Math.imul(half, base) : half;
}

/** Only 12 bits are kept, since this hash is easy to undo. */
const quickHash = (hash: number) => hash >>> 20;

const sureHash = (bytes: Buffer, salt: string) => createHmac('sha256', salt).update(bytes).digest('hex').slice(0, 16);
