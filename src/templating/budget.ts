const MIB = 2 ** 20;

export interface TemplateLimits {
  /** Actions, arguments and turns of loops. */
  readonly steps: number;
  /** Characters that are printed, and those that go into functions and come out of them. */
  readonly text: number;
}

export const TEMPLATE_LIMITS: TemplateLimits = { steps: 1_000_000, text: 16 * MIB };

/** A template asked for more than its budget. The engine that runs it knows the place. */
export class Overrun extends Error {
  readonly hint = 'Look for a loop, a recursion or a width that is larger than you meant.';
}

/** What all the templates of one run may do together. */
export class TemplateBudget {
  readonly #limits: TemplateLimits;
  #steps = 0;
  #text = 0;

  constructor(limits = TEMPLATE_LIMITS) {
    this.#limits = limits;
  }

  /** A template's own text is no expansion, so it may be printed once for free. */
  allow(characters: number): void {
    this.#text -= characters;
  }

  step(count = 1): void {
    this.#steps += count;
    if (this.#steps <= this.#limits.steps) return;
    throw new Overrun(`templates take more than the limit of ${this.#limits.steps.toLocaleString('en')} steps`);
  }

  /** Refuses text that would not fit, before it is made. */
  expect(characters: number): void {
    if (this.#text + characters <= this.#limits.text) return;
    throw new Overrun(`templates make more than the limit of ${Math.floor(this.#limits.text / MIB)} MiB of text`);
  }

  make(characters: number): void {
    this.expect(characters);
    this.#text += characters;
  }
}
