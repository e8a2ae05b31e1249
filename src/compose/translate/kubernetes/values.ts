/** Kubernetes expands `$(NAME)` and `$$` in commands, arguments, the environment and probes. */
export const literal = (text: string) => text.split('$').join('$$');

/** Whole seconds from nanoseconds, rounded up. */
export const seconds = (duration: number) => Math.ceil(duration / 1e9);

export function byteQuantity(bytes: number): string {
  const power = [4, 3, 2, 1].find((each) => bytes > 0 && bytes % 1024 ** each === 0);
  return power ? `${bytes / 1024 ** power}${'KMGT'[power - 1]}i` : String(bytes);
}

export const ifAny = <T extends object>(value: T | undefined): T | undefined =>
  value && Object.values(value).some((each) => each !== undefined) ? value : undefined;

export const ifTrue = (condition: unknown) => (condition ? true : undefined);

/** A number that Kubernetes takes as a user or a group. */
export function numericId(text: string | undefined): number | undefined {
  if (text === 'root') return 0;
  return text && /^\d+$/.test(text) && Number(text) < 2 ** 31 ? Number(text) : undefined;
}

const DECIMAL = { n: -3, u: -2, m: -1, '': 0, k: 1, M: 2, G: 3, T: 4, P: 5, E: 6 };

/** The number that a Kubernetes quantity stands for. */
export function amountOf(quantity = '0'): number {
  const [, digits, prefix = '', binary] = /^([\d.]+(?:[eE][+-]?\d+)?)([a-zA-Z]?)(i?)$/.exec(quantity) ?? [];
  const power = new Map(Object.entries(DECIMAL)).get(prefix === 'K' ? 'k' : prefix) ?? 0;
  return Number(digits ?? 0) * (binary ? 1024 : 1000) ** power;
}
