import type { AppPackage } from '../app/package.ts';
import { parseProfiles } from '../app/profiles.ts';
import { renderPackage } from '../app/render.ts';
import { parseRenderers } from '../app/renderers.ts';
import { PARAMETER_NAMES } from '../bundle/well-known.ts';
import { newClaim } from '../claims/claim.ts';
import type { GivenValue } from '../cnab/parameters.ts';
import { recordOperation } from '../cnab/run.ts';
import { checkRunnable } from '../cnab/runnable.ts';
import { canonicalJson } from '../json/canonical.ts';
import { bundlePackage } from './bundle.ts';
import type { CredentialOptions } from './credentials.ts';
import type { Host } from './host.ts';
import type { Standing } from './installation.ts';
import { asCustom, notesOf } from './notes.ts';
import { placeAgain, placeNew } from './placement.ts';
import { prepare } from './prepare.ts';
import { type RelocationOptions, readRelocation } from './relocation.ts';
import type { SourceOptions } from './share/shelf.ts';
import type { Source } from './source.ts';
import { settleParameters } from './sources.ts';
import { chooseTypedValues, namesGiven } from './typed-values.ts';
import { asVariables, keptValues, type ValueOptions } from './values.ts';

export interface DeployOptions extends ValueOptions, CredentialOptions, RelocationOptions, SourceOptions {}

interface Deploy {
  readonly action: 'install' | 'upgrade';
  readonly installation: string;
  readonly source: Source;
  readonly standing: Standing;
}

// The installer renders the package too, and its warnings are the ones that the user sees.
const ignore = () => {};

/** What install and upgrade share: settle the values, then run the action and record it. */
export async function deploy(host: Host, { action, installation, source, standing }: Deploy, options: DeployOptions) {
  const { warn } = host.reporter;
  const { last, deployed } = standing;
  const earlier = notesOf(deployed);
  const driver = options.driver ?? earlier.driver;
  const bundle = source.bundle ?? (await bundlePackage(host, source.app, { warn: ignore, driver }));
  checkRunnable(bundle);
  const staysPut = earlier.relocation && canonicalJson(bundle) === canonicalJson(deployed?.bundle);
  const relocation =
    readRelocation(bundle, options) ?? source.relocation ?? (staysPut ? earlier.relocation : undefined);

  const kept = keptValues(deployed, bundle, warn);
  const chosen = await chooseTypedValues(bundle, kept, options, warn, { host, action });
  const overridden = namesGiven(chosen, kept);
  const { values, kubernetes } = await (deployed
    ? placeAgain(host, deployed, options, { bundle, chosen })
    : placeNew(host, bundle, chosen, options));
  const parameters = await settleParameters(
    host,
    { installation, bundle, action },
    new Map([...chosen, ...values]),
    overridden,
  );
  if (source.app) await checkRendering(source.app, chosen);

  const installed = deployed ? (earlier.installed ?? deployed.created) : new Date().toISOString();
  const custom = asCustom({
    chosen: [...chosen.keys()].sort(),
    installed,
    cluster: kubernetes?.note,
    relocation,
    driver,
  });
  const claim = newClaim({ installation, action, bundle, bundleReference: source.reference, parameters, custom }, last);
  const { operation, execution } = await prepare(host, claim, { ...options, overridden }, kubernetes?.cluster);
  await recordOperation(host.claims, claim, operation, execution);
}

/** Here an error can name the user's own files and flags, and leaves no record. */
async function checkRendering(app: AppPackage, chosen: ReadonlyMap<string, GivenValue>): Promise<void> {
  await renderPackage(app, {
    overrides: asVariables(new Map([...chosen].filter(([name]) => app.parameters.has(name)))),
    renderers: parseRenderers(process.env.DOCKERAPP_RENDERERS),
    profiles: parseProfiles(chosen.get(PARAMETER_NAMES.profiles[0])?.value?.toString()),
    warn: ignore,
  });
}
