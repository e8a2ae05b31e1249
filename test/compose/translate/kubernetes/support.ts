import { formatProblem } from '../../../../src/base/errors.ts';
import { translateManifests } from '../../../../src/compose/translate/kubernetes/manifests.ts';
import { deploymentOf } from '../../../support/deployment.ts';

/** The installation is called `shop`. `inputs` holds `files`, `secrets`, `login` and any option to replace. */
export function translate(text, inputs = {}) {
  const deployment = deploymentOf(text, inputs);
  const warnings = [];
  const options = {
    ...deployment,
    installation: 'shop',
    salt: 'salt',
    warn: (each) => warnings.push(formatProblem(each)),
    ...inputs,
  };
  const { objects, extras, external } = translateManifests(inputs.project ?? deployment.project, options);
  const all = objects.map(({ object }) => object);
  const find = (kind, name) => all.find((each) => each.kind === kind && each.metadata.name === name);
  return {
    all,
    extras: extras.map(({ object }) => object),
    find,
    external,
    warnings,
    names: all.map(({ kind, metadata }) => `${kind}/${metadata.name}`),
  };
}

/** One service `web` with these keys. `rest` follows at the top level. */
export function web(keys, rest = '', inputs = {}) {
  const result = translate(`services: {web: {image: web, ${keys}}}\n${rest}`, inputs);
  const workload = result.all.at(-1);
  const { metadata, spec: pod } = workload.spec.template;
  const warned = result.warnings.map((line) => /: (?:services\.web\.)?(\S+)/.exec(line)[1]);
  return { ...result, workload, pod, annotations: metadata.annotations, container: pod.containers[0], warned };
}
