import { errorMessage, StowageError } from '../src/base/errors.ts';
import { printable } from '../src/base/text/printable.ts';
import { concealed, warn } from './output.ts';

/** One way to a service from outside its cluster. */
export interface Address {
  readonly service: string;
  readonly address: string;
  /** What else a user must know before trying it. */
  readonly note?: string;
}

interface Port {
  readonly published?: number;
  readonly target: number;
  readonly protocol: string;
}

/** Only where the container's port leaves little doubt. */
const SCHEMES = new Map([
  [80, 'http://'],
  [8080, 'http://'],
  [443, 'https://'],
]);

const MOST_OF_A_SERVICE = 8;

/** A host or a port that is not known yet gets a word in its place. */
export function portAddress(host: string | undefined, { published, target, protocol }: Port): string {
  const isTcp = protocol.toLowerCase() === 'tcp';
  const name = host?.includes(':') ? `[${host}]` : (host ?? 'NODE');
  const place = `${name}:${published || 'PORT'}`;
  return isTcp ? `${SCHEMES.get(target) ?? ''}${place}` : `${place}/${protocol.toLowerCase()}`;
}

/**
 * Nothing here has tried an address, so the heading says only what is known. It goes to standard error, as programs read
 * the list of changes on standard output. A deploy that has landed does not fail for it.
 */
export async function printAddresses(target: { addresses(): Promise<Address[]> }, { areReady = false }): Promise<void> {
  const addresses = await target.addresses().catch((error: unknown) => {
    const reason = error instanceof StowageError ? error.problems[0].message : errorMessage(error);
    warn({ message: `cannot tell the addresses of the services: ${reason}` });
    return [];
  });
  if (addresses.length === 0) return;
  const heading = areReady
    ? 'The services are ready, and published at:'
    : 'Once they are up, the services are published at:';
  const services = [...new Set(addresses.map(({ service }) => service))].sort();
  const width = Math.max(...services.map(({ length }) => length));
  const rows = services.flatMap((service) => {
    const own = addresses.filter((each) => each.service === service);
    const shown = own.slice(0, MOST_OF_A_SERVICE).map(({ address, note }) => (note ? `${address} (${note})` : address));
    if (own.length > shown.length) shown.push(`and ${own.length - shown.length} more`);
    return shown.map((text) => `  ${service.padEnd(width)}  ${printable(text)}\n`);
  });
  process.stderr.write(`${heading}\n${concealed().text(rows.join(''))}`);
}
