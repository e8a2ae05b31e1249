import { StowageError } from '../../../base/errors.ts';
import { own } from '../../../base/json/value.ts';
import { hideFromTraces } from '../../../base/stack-trace.ts';
import type { Bundle } from '../../../cnab/bundle/bundle.ts';
import { CREDENTIAL_NAMES } from '../../../cnab/bundle/well-known.ts';
import { loadSets } from '../../../cnab/sets/load.ts';
import { readSource, type SetEntry } from '../../../cnab/sets/source.ts';
import type { Host } from '../../host.ts';
import { isTextList, type Named } from '../../inputs/assignments.ts';
import { type CredentialSources, givenCredentials, spellingOf } from '../../inputs/credentials.ts';
import { isNeeded, setLocationOf } from '../../inputs/scope.ts';

/** Whom `db#token` or `db#token=VALUE` is for, and the rest. The application's own path is empty. */
export function addressOf(text: string): { readonly path: string; readonly rest: string } {
  const [, path = '', rest = text] = /^([\w.#-]+)#(.*)$/s.exec(text) ?? [];
  return { path, rest };
}

const WAYS_TO_TARGET: readonly string[] = Object.values(CREDENTIAL_NAMES).flat();

/**
 * Hands the user's credentials out to an application and its dependencies, and reads each source once. One that is
 * given by name is for one bundle. As in Porter, one in a set is for every bundle that declares it.
 */
export class CredentialPool {
  readonly #host: Host;
  readonly #sources: CredentialSources;
  readonly #entries: readonly SetEntry[];
  readonly #read = new Map<SetEntry, Buffer>();
  readonly #declared = new Set<SetEntry>();
  /** By path, what each bundle was given by name. */
  readonly #named = new Map<string, ReadonlyMap<string, Buffer>>();

  constructor(host: Host, sources: CredentialSources) {
    this.#host = host;
    this.#sources = sources;
    this.#entries = loadSets('credential', sources.credentialSets ?? [], setLocationOf({ host }));
  }

  async takeFor(path: string, bundle: Bundle, action: string): Promise<Map<string, Buffer>> {
    const scope = { host: this.#host, action };
    const { credentials = [], credentialFiles = [] } = this.#sources;
    const sources = {
      credentials: addressedTo(path, credentials),
      credentialFiles: addressedTo(path, credentialFiles),
    };
    const named = await givenCredentials(bundle, sources, scope);
    this.#named.set(path, named);

    const taken = new Map(named);
    const offer = (given: string, read: () => Buffer) => {
      const name = spellingOf(bundle, given);
      if (!taken.has(name) && isNeeded(own(bundle.credentials, name), scope)) taken.set(name, read());
    };
    // A dependency must land where its application does.
    for (const [name, value] of this.#named.get('') ?? []) if (WAYS_TO_TARGET.includes(name)) offer(name, () => value);
    for (const addressee of new Set([path, ''])) {
      for (const entry of this.#entries) {
        const { path: to, rest: name } = addressOf(entry.name);
        if (to !== addressee || !own(bundle.credentials, spellingOf(bundle, name))) continue;
        this.#declared.add(entry);
        offer(name, () => this.#valueOf(entry));
      }
    }
    return taken;
  }

  /** Once every bundle has had its turn, this tells of what was for none. */
  checkLeftovers(): void {
    const { credentials = [], credentialFiles = [] } = this.#sources;
    const names = [credentials, credentialFiles].flatMap((given) =>
      isTextList<unknown>(given) ? given : Object.keys(given),
    );
    const paths = [...this.#named.keys()].filter(Boolean);
    if (names.map(addressOf).some(({ path }) => path && !paths.includes(path))) {
      // Nothing of it is echoed, as it may be a secret that lost its name.
      throw new StowageError('a credential is given for a dependency that the application lacks', {
        code: 'invalid-value',
        hint: `It has: ${paths.join(', ') || 'none'}.`,
      });
    }
    for (const { name, place } of this.#entries.filter((entry) => !this.#declared.has(entry))) {
      this.#host.reporter.warn({ message: `none of the bundles has a credential "${name}", so it is ignored`, place });
    }
  }

  #valueOf(entry: SetEntry): Buffer {
    const known = this.#read.get(entry);
    if (known) return known;
    entry.ignored.forEach(this.#host.reporter.warn);
    const value = readSource(entry);
    hideFromTraces(value);
    this.#read.set(entry, value);
    return value;
  }
}

function addressedTo<Value>(path: string, given: Named<Value>): Named<Value> {
  const restIn = (text: string) => [addressOf(text)].flatMap((address) => (address.path === path ? address.rest : []));
  if (isTextList(given)) return given.flatMap(restIn);
  return Object.fromEntries(Object.entries(given).flatMap(([key, value]) => restIn(key).map((name) => [name, value])));
}
