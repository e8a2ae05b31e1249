import { StowageError, throwProblems } from '../../src/base/errors.ts';
import type { DockerContext } from '../../src/clients/docker/context.ts';
import { connect } from '../../src/clients/docker/engine.ts';
import { refusedBySwarm } from '../../src/compose/translate/checks/swarm.ts';
import { withPreStartJobs } from '../../src/compose/translate/swarm/pre-start.ts';
import { translateStack } from '../../src/compose/translate/swarm/stack.ts';
import { unsupportedKeys } from '../../src/compose/translate/swarm/unsupported.ts';
import { handedLayer } from '../inputs.ts';
import { PLACEHOLDER_SECRETS, type TargetModule } from '../orchestrator.ts';
import { warn } from '../output.ts';
import type { Change } from '../preview/change.ts';
import { sideOf, withSensitiveLabel } from './fields.ts';
import { openSwarm } from './index.ts';

/** With no engine to ask, all that the translation knows counts as supported. */
const ANY_API = '9.99';

export const open: TargetModule['open'] = async ({ context }, options) =>
  openSwarm({ engine: await connectTo(context), ...options });

export const previewInstall: TargetModule['previewInstall'] = ({ project, readFile }, installation) => {
  for (const warning of unsupportedKeys(project)) warn(warning);
  throwProblems(refusedBySwarm(project, installation));
  const stored = { config: [], secret: [] };
  const stack = translateStack(withPreStartJobs(project), {
    ...PLACEHOLDER_SECRETS,
    readFile,
    stack: installation,
    apiVersion: ANY_API,
    stored,
    warn,
  });
  return [
    ...stack.network.map(({ spec }): Change => ({ verb: 'create', kind: 'network', name: spec.Name })),
    ...[...stack.service, ...stack.config, ...stack.secret].map(({ path, spec }): Change => {
      const kind = 'TaskTemplate' in spec ? 'service' : path[0] === 'secrets' ? 'secret' : 'config';
      const { name, ...after } = sideOf(kind, withSensitiveLabel(kind, spec, project), new Map());
      return { verb: 'create', kind, name, after };
    }),
  ];
};

function connectTo({ endpoint }: DockerContext) {
  return connect(endpoint).catch((error: unknown) => {
    if (!(error instanceof StowageError) || !endpoint.host.startsWith('unix:') || handedLayer()) throw error;
    const socket = endpoint.host.slice('unix://'.length);
    const hint = `Run this image as root with -v ${socket}:${socket}, or set DOCKER_HOST.`;
    throw new StowageError(error.problems[0].message, { hint, cause: error });
  });
}
