import { stringify } from 'yaml';
import { changesNothing } from '../../../invocation/plan.ts';
import { openSwarm } from '../../../invocation/swarm/index.ts';
import { formatProblem } from '../../../src/base/errors.ts';
import { connect } from '../../../src/clients/docker/engine.ts';
import { deploymentOf } from '../../support/deployment.ts';
import { BUSYBOX, disposableName, docker, dockerLines, inspect } from './engine.ts';
import { eventually } from './network.ts';

/** A service that runs until it is stopped, and then ends at once. */
export const idle = (keys = {}) => ({ image: BUSYBOX, command: 'sleep 1000', stop_signal: 'SIGKILL', ...keys });

/** A stack that is driven in this process. A Compose file is given as text or as plain data. */
export async function testStack(name = disposableName('swarm')) {
  let lines = [];
  let warnings = [];
  const swarm = await openSwarm({
    engine: await connect({ host: process.env.DOCKER_HOST }),
    installation: name,
    print: (line) => lines.push(line),
    warn: (warning) => warnings.push(formatProblem(warning)),
  });
  const plan = (compose, inputs) => {
    [lines, warnings] = [[], []];
    if (!compose) return swarm.planRemoval(undefined);
    return swarm.plan(deploymentOf(typeof compose === 'string' ? compose : stringify(compose), inputs));
  };
  const deploy = async (compose, inputs) => {
    await swarm.apply(await plan(compose, inputs));
    return { lines, warnings };
  };
  const containers = (service) =>
    dockerLines('ps', '--quiet', '--filter', `label=com.docker.swarm.service.name=${name}_${service}`);
  return {
    name,
    swarm,
    plan,
    deploy,
    containers,
    remove: () => deploy(undefined),
    isCurrent: async (compose, inputs) => changesNothing(await plan(compose, inputs)),
    service: (service) => inspect('service', `${name}_${service}`),
    exec: async (service, ...command) => {
      const [id] = await eventually(async () => (await containers(service)).length === 1 && containers(service));
      return docker('exec', id, ...command);
    },
  };
}

/** The lines with the stack called `x`, and with no IDs or digests. */
export const plain = ({ name }, lines) =>
  lines.map((line) =>
    line
      .replaceAll(name, 'x')
      .replace(/\(id: \w{25}\)/, '(id: ID)')
      .replace(/-[0-9a-f]{12}\b/g, '-DIGEST'),
  );
