import { digestOf } from '../../base/digest.ts';
import { errorMessage, StowageError } from '../../base/errors.ts';
import type { Driver } from '../../cnab/action/driver.ts';
import { relocated } from '../../cnab/action/relocation.ts';
import type { BundleImage } from '../../cnab/bundle/bundle.ts';
import type { Claim } from '../../cnab/claims/claim.ts';
import type { Packed } from '../../package/installer/extract.ts';
import { ownInvocationImage, recipeOf } from '../../package/installer/labels.ts';
import { PackageStore } from '../../package/installer/store.ts';
import { findInstallerImage } from '../drivers/installer-image.ts';
import { LocalDriver } from '../drivers/local.ts';
import type { RenewFiles } from '../drivers/renewal.ts';
import { findRunTool, startRunTool } from '../drivers/run-tool.ts';
import type { Host } from '../host.ts';
import { notesOf } from '../store/notes.ts';
import { storedPackage } from './stored-package.ts';

/** The driver that runs a claim's package with this machine's run tool. It needs no engine if the package is stored. */
export async function localDriver(host: Host, claim: Claim, renew?: RenewFiles): Promise<Driver> {
  const { bundle } = claim;
  const image = ownInvocationImage(bundle);
  if (!image) {
    throw new StowageError(`the local driver cannot run bundle "${bundle.name}", which has an installer of its own`, {
      hint: 'Use --driver docker.',
    });
  }
  const tool = findRunTool();
  host.reporter.debug(`run tool: ${tool.join(' ')}`);
  const start = () => host.headStart?.take() ?? startRunTool(tool, host.env);
  const packed = await findPackage(host, relocated(image, notesOf(claim).relocation));
  return new LocalDriver(start, packed, host.env, renew);
}

async function findPackage(host: Host, image: BundleImage): Promise<Packed> {
  const store = new PackageStore(host.configFolder);
  const recipe = recipeOf(image);
  const stored = recipe && (await storedPackage(host, recipe.digest));
  if (recipe && stored) return { layer: stored, renderers: recipe.renderers };

  const packed = await fromEngine(host, image).catch((cause: unknown) => {
    const reason = cause instanceof StowageError ? cause.problems[0].message : errorMessage(cause);
    throw new StowageError(`the package of ${image.image} is not on this machine, and ${reason}`, {
      hint: 'Give the package itself instead of its bundle.',
      cause,
    });
  });
  if (recipe && digestOf(packed.layer) !== recipe.digest) {
    throw new StowageError(`${image.image} holds another package than the one that its bundle names`);
  }
  if (recipe) await store.save(packed.layer);
  return packed;
}

async function fromEngine(
  { engine: connect, configFolder, env, reporter, signal }: Host,
  image: BundleImage,
): Promise<Packed> {
  const engine = await connect();
  const search = {
    engine,
    configFolder,
    env,
    anyBuild: false,
    progress: reporter.progress,
    warn: reporter.warn,
    signal,
  };
  const { extractPackage } = await import('../../package/installer/extract.ts');
  return extractPackage(engine, (await findInstallerImage(image, search)).Id);
}
