const DECIMAL = { n: -3, u: -2, m: -1, '': 0, k: 1, M: 2, G: 3, T: 4, P: 5, E: 6 };

/** The number that a Kubernetes quantity stands for. */
export function amountOf(quantity = '0'): number {
  const [, digits, prefix = '', binary] = /^([\d.]+(?:[eE][+-]?\d+)?)([a-zA-Z]?)(i?)$/.exec(quantity) ?? [];
  const power = new Map(Object.entries(DECIMAL)).get(prefix === 'K' ? 'k' : prefix) ?? 0;
  return Number(digits ?? 0) * (binary ? 1024 : 1000) ** power;
}
