import { secretsIn } from '../../src/cnab/action/redact.ts';
import { conceal, concealed } from '../output.ts';
import type { LogReader, SecretFinder } from './source.ts';

/** Each survey adds its secrets to those that `mask` hides, before any line of its containers is read. */
export function masking(read: LogReader) {
  const finders: SecretFinder[] = [];
  const found = new Set<string>();
  const survey: LogReader = async () => {
    const seen = await read();
    if (seen.secrets.length > 0) conceal(seen.secrets.flatMap((secret) => [secret, ...secretsIn('', secret)]));
    finders.push(...(seen.finders ?? []));
    return seen;
  };
  function mask(line: Buffer): string {
    for (const secret of finders.flatMap((find) => find(line))) {
      if (!found.has(secret.toString('latin1'))) conceal([secret]);
      found.add(secret.toString('latin1'));
    }
    // As bytes, since a secret need not be text.
    const parts: Buffer[] = [];
    const filter = concealed().stream((part) => parts.push(part));
    filter.write(line);
    filter.flush();
    return Buffer.concat(parts).toString();
  }
  return { survey, mask };
}
