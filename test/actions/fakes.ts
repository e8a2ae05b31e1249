import { join } from 'node:path';
import { install } from '../../src/actions/app/install.ts';
import { rollback } from '../../src/actions/app/rollback.ts';
import { upgrade } from '../../src/actions/app/upgrade.ts';
import { openHost, withClusterStore } from '../../src/actions/host.ts';
import { readAction } from '../../src/actions/records/history.ts';
import { formatProblem } from '../../src/base/errors.ts';
import { MemoryBackend } from '../../src/cnab/claims/memory-backend.ts';
import { ClaimStore } from '../../src/cnab/claims/store.ts';
import { scratch } from '../support/files.ts';

// Stand-ins for an installer and a cluster, to test decisions quickly. test/e2e tries the same paths for real.

export const NAME = 'shop';

const PACKAGE = `name: ${NAME}
version: 1.0.0
---
services: { web: { image: "web:\${tag}", secrets: [token] } }
secrets: { token: { environment: TOKEN } }
---
tag: default
`;

/**
 * Notes each run. `answer` decides how it goes: it gives `status`, `stdout` and `stderr`, or throws as a driver does
 * whose installer is lost. By default every action succeeds, and the target has no services.
 */
function fakeDriver() {
  const driver = {
    runs: [],
    answer: (_run) => undefined,
    async run({ action, files }, streams, signal, recorder) {
      await recorder.opened;
      const { parameters } = JSON.parse(files.get('/cnab/claim.json'));
      const token = [...files].find(([path]) => path.endsWith('/token'))?.[1].toString();
      const run = { action, tag: parameters.tag, parameters, token, signal };
      driver.runs.push(run);
      const { status = 0, stdout = '[]', stderr = '' } = (await driver.answer(run)) ?? {};
      streams.stdout(Buffer.from(stdout));
      streams.stderr(Buffer.from(stderr));
      return { status, outputs: new Map() };
    },
  };
  return driver;
}

/** The Secrets or configs of a cluster. */
export function fakeCluster() {
  const stored = new Map();
  let clock = 0;
  return {
    stored,
    capacity: async () => 500_000,
    describe: (name) => name,
    list: async (role) => [...stored.values()].filter((object) => object.role === role),
    get: async (name) => stored.get(name),
    async create(object) {
      const version = String(++clock);
      if (!stored.has(object.name)) stored.set(object.name, { ...object, id: version, version, created: Date.now() });
      return stored.get(object.name);
    },
    async annotate(object, note) {
      if (stored.get(object.name)?.version !== object.version) return false;
      stored.set(object.name, { ...object, note, version: String(++clock) });
      return true;
    },
    async delete({ name, id }) {
      if (id === undefined || stored.get(name)?.id === id) stored.delete(name);
    },
  };
}

/** A machine with a package and no engine. Its records are in memory, or in the `cluster` that it is given. */
export function fakeMachine({ cluster, cancellation, files } = {}) {
  const [driver, warnings] = [fakeDriver(), []];
  const discard = () => {};
  const warn = (warning) => warnings.push(formatProblem(warning));
  const reporter = { stdout: discard, stderr: discard, progress: discard, debug: discard, warn };
  const config = scratch({ 'shop.dockerapp': PACKAGE, ...files });
  const plain = { ...openHost({ config, reporter, cancellation, store: 'local' }), customDriver: driver };
  const host = cluster
    ? withClusterStore(plain, async () => ({ name: 'the cluster', objects: cluster }))
    : { ...plain, claims: new ClaimStore(new MemoryBackend()) };
  const withTag = (tag, options) => ({ driver: 'local', orchestrator: 'swarm', set: [`tag=${tag}`], ...options });
  return {
    host,
    driver,
    warnings,
    install: (tag, options) => install(host, join(config, 'shop.dockerapp'), withTag(tag, options)),
    upgrade: (tag, options) => upgrade(host, NAME, withTag(tag, options)),
    rollback: (options = {}) => rollback(host, NAME, options),

    /** Each recorded action as `ACTION TAG STATUS`, oldest first. */
    async history() {
      host.clusterStore?.backend.refresh();
      const actions = await Promise.all((await host.claims.listClaims(NAME)).map((id) => readAction(host, NAME, id)));
      return actions.map(({ claim, results }) => `${claim.action} ${claim.parameters.tag} ${results.at(-1)?.status}`);
    },
  };
}

/** An `answer` by which every install and upgrade to the tag `bad` ends like this. */
export const whenBad =
  (ending = { status: 1, stderr: 'Error: web has crashed\n' }) =>
  ({ action, tag }) =>
    tag === 'bad' && ['install', 'upgrade'].includes(action) ? ending : undefined;
