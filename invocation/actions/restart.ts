import { StowageError, throwProblems } from '../../src/base/errors.ts';
import { dependencyCycles } from '../../src/compose/translate/checks/dependencies.ts';
import { VARIABLES } from '../../src/package/installer/contract.ts';
import { mapBounded } from '../collections.ts';
import { missingService, openOperated } from '../operated.ts';
import { print, warn } from '../output.ts';
import { follow } from '../rollout/follow.ts';
import { type Step, stepsOf } from '../rollout/order.ts';
import { problemsOf, progressPrinter, withSummary } from '../rollout/report.ts';
import { chosenWaiting } from '../rollout/wait.ts';

/** Replaces the containers of what is live, in the order of `depends_on`, and waits until the new ones are healthy. */
export async function restart(): Promise<void> {
  // A restart always waits.
  process.env[VARIABLES.wait] = 'true';
  const { timeout = '', timeoutMs = 0, color = false } = chosenWaiting() ?? {};
  const { installation, target, project, services, named, missing } = await openOperated('all restart at once');
  const isAsked = (key: string) => named.length === 0 || named.includes(key);
  throwProblems(missing.filter(isAsked).map((key) => missingService(installation, key)));

  const watch = target.watch();
  const ended = new Set((await watch()).flatMap(({ name, state }) => (state === 'completed' ? name : [])));
  const written = new Map((project ? stepsOf(project, target.serviceName) : []).map((step) => [step.name, step]));
  const chosen = services.filter(({ writtenKey: key, name, idle }) => {
    if (named.length > 0) {
      if (idle && isAsked(key)) throw new StowageError(`cannot restart ${key}, which ${idle}`);
      return isAsked(key);
    }
    // A migration must not run again by accident.
    const done = written.get(name)?.mustComplete ? 'is a job' : ended.has(name) && 'has ended';
    if (idle || done) print(`Leaving ${key}, which ${idle ?? `${done}: name it to run it again`}\n`);
    return !idle && !done;
  });
  if (chosen.length === 0) throw new StowageError(`"${installation}" has no running service to restart`);

  const restarts = await mapBounded(chosen, async (each) => ({ ...each, begin: await each.prepareRestart(project) }));
  const isOrdered = project !== undefined && dependencyCycles(project).length === 0;
  const steps = chosen.map(({ name }): Step => {
    const { needs = [], mustComplete = false, healthyWithinMs } = written.get(name) ?? {};
    return { name, mustComplete, healthyWithinMs, needs: isOrdered ? needs : [] };
  });
  const start = async (due: ReadonlySet<string>) => {
    await mapBounded(
      restarts.filter(({ name }) => due.has(name)),
      ({ writtenKey, begin }) => {
        print(`Restarting ${writtenKey}\n`);
        return begin();
      },
    );
  };
  const result = await follow({ steps, start, watch, timeoutMs, show: progressPrinter(color), warn });
  throwProblems(withSummary(await problemsOf(result, timeout)));
  // A rollout does without a service that others need only if it is there. A restart that was asked for does not.
  throwProblems(
    result.services.flatMap(({ isDone, step }) => (isDone ? [] : { message: `${step.name} is not ready` })),
  );
}
