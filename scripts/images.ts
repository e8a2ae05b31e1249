// Usage: [REGISTRY=PREFIX] [BASE=IMAGE] node scripts/images.ts [IMAGE...]

import { runMain } from '../src/base/report.ts';
import { buildBaseImage } from '../src/clients/base-images/build.ts';
import { enginePlatform, fromExecutable, PUBLIC_BASE } from '../src/clients/base-images/ingredients.ts';
import { BASE_IMAGES } from '../src/clients/base-images/kinds.ts';
import { connect } from '../src/clients/docker/engine.ts';
import { resolveContext } from '../src/clients/docker/target.ts';
import { buildExecutable } from './build/executable.ts';
import { HOST_PLATFORM } from './build/runtime.ts';
import { chosen, imagePrefix } from './project.ts';

runMain(async () => {
  const names = chosen(BASE_IMAGES.map(({ name }) => name));
  const prefix = imagePrefix();
  const { client: engine } = await connect((await resolveContext({})).endpoint);
  const platform = await enginePlatform(engine);
  // The host's libraries can serve only an engine of the host's own kind.
  const base = process.env.BASE || (platform === HOST_PLATFORM ? undefined : PUBLIC_BASE);

  for (const image of BASE_IMAGES.filter(({ name }) => names.includes(name))) {
    const executable = await buildExecutable(image.executable, platform);
    const { tag, built } = await buildBaseImage(engine, image, { ...(await fromExecutable(executable, base)), prefix });
    console.log(built ? `Built ${tag}` : `${tag} is up to date`);
  }
});
