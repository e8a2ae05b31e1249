import { dirname } from 'node:path';
import { onTestFinished } from 'vitest';
import { imagePrefix } from '../../../scripts/project.ts';
import { connect, ifMissing } from '../../../src/clients/docker/engine.ts';
import { exampleFiles } from '../../manual/blocks.ts';
import { openShell } from '../../manual/shell.ts';
import { BUSYBOX, disposableName, executable, removeImages, shellImage, uniqueName } from '../support/index.ts';
import { kube } from '../support/kubernetes.ts';

/** The rig's routing mesh carries no traffic, so this asks the task behind the published port. */
const curlFor = (name) => `
docker service inspect ${name}_web --format '{{range .Endpoint.Ports}}{{.PublishedPort}}{{end}}' | grep -qx "\${1##*:}" &&
docker exec "$(docker ps -q --filter label=com.docker.swarm.service.name=${name}_web)" wget -qO- 127.0.0.1`;

/** Readers pull the same images under their own names, and `docker image ls` shows only one such name of an image. */
async function removeImagesUnder(prefix) {
  const { client } = await connect({ host: process.env.DOCKER_HOST });
  const names = (await client.listImages()).flatMap(({ RepoTags, RepoDigests }) => [RepoTags, RepoDigests].flat());
  for (const name of new Set(names.filter((each) => each?.startsWith(prefix)))) {
    await client.getImage(name).remove({ force: true }).catch(ifMissing);
  }
}

/**
 * Someone in a copy of a folder of examples/, or in one that holds `files`. Test files share the rig, which has no route
 * out, so the manual's names, registries and images become this reader's, and the ports 808x start with `ports`.
 * The rig's registry speaks plain HTTP, which skopeo must be told.
 */
export function reader({ example, files = example ? exampleFiles(example) : {}, ports = '808' }) {
  const registry = process.env.RIG_REGISTRY;
  // This runs last, once the stack is gone and can pull nothing more.
  onTestFinished(async () => {
    await removeImages(`localhost/stowage/built/${name}-*`);
    await removeImagesUnder(`${registry}/${name}`);
  });
  const name = disposableName('manual');
  const localise = (text) =>
    text
      .replaceAll(/\b(hello|shop|my-template)\b/g, name)
      .replaceAll(/\b808(\d)\b/g, (_, digit) => ports + digit)
      .replaceAll('busybox:1', BUSYBOX)
      .replaceAll(/(?<!\/)\b(nginx|redis):[\d.]+/g, `${registry}/rig/$1:1`)
      .replaceAll('localhost/stowage/interpolator', `${imagePrefix()}/interpolator`)
      .replaceAll('skopeo copy', 'skopeo copy --dest-tls-verify=false')
      .replaceAll('registry.example.com', `${registry}/${name}`)
      .replaceAll('registry.site.example', `${registry}/${name}-site`);
  const shell = openShell({
    folder: name,
    files,
    localise,
    programs: { curl: curlFor(name) },
    path: [dirname(executable('docker-app'))],
    env: { COSIGN_PASSWORD: 'open sesame' },
  });

  return {
    ...shell,
    name,
    localise,
    /** How many replicas the service `web` is set to on Swarm. */
    replicas: () => shell.type(`docker service inspect ${name}_web --format '{{.Spec.Mode.Replicated.Replicas}}'`),
    removeNamespaceLater: () => onTestFinished(() => kube('DELETE', `/api/v1/namespaces/${name}`).catch(() => {})),
    /** Records in the cluster outlast the stack. */
    removeRecordsLater: () => onTestFinished(() => shell.type('docker-app store move shop --to local')),

    /** Saves another tool's bundle, which runs a shell script, as `bundle.json`. */
    async saveBundle(script, fields) {
      const image = `${uniqueName(name)}:1`;
      await shellImage(image, script);
      const invocationImages = [{ imageType: 'docker', image }];
      shell.save({
        'bundle.json': JSON.stringify({ schemaVersion: 'v1.2.0', version: '1.0.0', invocationImages, ...fields }),
      });
    },
  };
}
