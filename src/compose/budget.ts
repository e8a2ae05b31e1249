import { type Place, StowageError } from '../base/errors.ts';

const MIB = 2 ** 20;
const SHARED = 'What is shared through an alias, extends, an env file or a variable counts for each use.';

/** Totals for a project, with all that it includes. Each is far above what real ones need. */
const LIMITS = {
  services: { most: 2000, what: '2,000 services', hint: 'Split the application.' },
  ports: { most: 100_000, what: '100,000 ports', hint: 'Narrow the ranges, or put the service on the host network.' },
  mounts: { most: 10_000, what: '10,000 mounts, configs and secrets of services', hint: SHARED },
  values: { most: 200_000, what: '200,000 values', hint: SHARED },
  characters: { most: 32 * MIB, what: '32 MiB of text', hint: SHARED },
  envLines: { most: 500_000, what: '500,000 lines of env files', hint: SHARED },
  packageFiles: { most: 10_000, what: '10,000 mounted files', hint: 'Put the files in an image or a volume.' },
  packageBytes: { most: 64 * MIB, what: '64 MiB of mounted files', hint: 'Put the files in an image or a volume.' },
} as const;

export const MOST_MOUNTED = { files: LIMITS.packageFiles.most, bytes: LIMITS.packageBytes.most };

export type Resource = keyof typeof LIMITS;

/** The key that asks for something, as an error names it. */
export interface Spender {
  readonly subject: string;
  readonly place: Place;
}

/** Unlike other problems, this one ends the reading at once. */
export class OverLimit extends StowageError {}

export interface Size {
  readonly values: number;
  readonly characters: number;
}

/** Looking for a misspelling compares a name with all the others. */
const MAX_COMPARISONS = 100_000;

/** What a project has used of its limits. */
export class Budget {
  readonly #spent = new Map<Resource, number>();
  #comparisons = 0;

  spend(resource: Resource, amount: number, by: Spender): void {
    const total = (this.#spent.get(resource) ?? 0) + amount;
    this.#spent.set(resource, total);
    const { most, what, hint } = LIMITS[resource];
    if (total <= most) return;
    throw new OverLimit(`${by.subject} takes the project over the limit of ${what}`, { place: by.place, hint });
  }

  spendSize({ values, characters }: Size, by: Spender): void {
    this.spend('values', values, by);
    this.spend('characters', characters, by);
  }

  /** The names to suggest from. A file with a great many mistakes gets suggestions only for the first. */
  *candidates(names: Iterable<string>): Generator<string> {
    for (const name of names) {
      if (++this.#comparisons > MAX_COMPARISONS) return;
      yield name;
    }
  }
}

/** How much a parameter's value, or a part of the model, holds. */
export function sizeOf(value: unknown): Size {
  const size = { values: 0, characters: 0 };
  const visit = (part: unknown): void => {
    size.values++;
    if (typeof part === 'string') size.characters += part.length;
    else if (Array.isArray(part)) part.forEach(visit);
    else if (typeof part === 'object' && part !== null) {
      for (const [key, member] of part instanceof Map ? part : Object.entries(part)) {
        size.characters += key.length;
        visit(member);
      }
    }
  };
  visit(value);
  return size;
}
