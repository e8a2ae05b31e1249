import { translateManifests } from '../../src/compose/translate/kubernetes/manifests.ts';
import { translateStack } from '../../src/compose/translate/swarm/stack.ts';
import { objectChanges } from '../kubernetes/changes.ts';
import { withSensitiveMark } from '../kubernetes/fields.ts';
import { wantedResource } from '../kubernetes/resources.ts';
import type { Deployment } from '../orchestrator.ts';
import { warn } from '../output.ts';
import { makePlan } from '../plan.ts';
import { sideOf, withSensitiveLabel } from '../swarm/fields.ts';
import type { Change } from './change.ts';

/** With no engine to ask, all that the translation knows counts as supported. */
const ANY_API = '9.99';

/** What a first install would create. A client that sends no target sends no secrets either, so none is missed. */
export function changesFromNothing(deployment: Deployment, installation: string, onKubernetes: boolean): Change[] {
  const { project, application, readFile } = deployment;
  const sources = { readFile, suppliedSecret: () => Buffer.from('unknown'), salt: 'none' };
  if (onKubernetes) {
    const { objects } = translateManifests(project, { ...sources, installation, application, warn, isInstall: true });
    const wanted = objects.map((defined) => wantedResource(withSensitiveMark(defined, project)));
    return objectChanges({ ...makePlan([], wanted), isUninstall: false, keptClaims: [] }, '');
  }
  const stored = { config: [], secret: [] };
  const stack = translateStack(project, { ...sources, stack: installation, apiVersion: ANY_API, stored });
  return [
    ...stack.network.map(({ spec }): Change => ({ verb: 'create', kind: 'network', name: spec.Name })),
    ...[...stack.service, ...stack.config, ...stack.secret].map(({ path, spec }): Change => {
      const kind = 'TaskTemplate' in spec ? 'service' : path[0] === 'secrets' ? 'secret' : 'config';
      const { name, ...after } = sideOf(kind, withSensitiveLabel(kind, spec, project), new Map());
      return { verb: 'create', kind, name, after };
    }),
  ];
}
