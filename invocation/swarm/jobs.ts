import { IMAGE_ID_LABEL, NODE_LABEL, OWNER_LABELS, SKIPPED_LABEL } from '../../src/compose/translate/swarm/labels.ts';
import { isJob } from '../../src/compose/translate/swarm/scheduling.ts';
import type { ServiceSpec } from '../../src/compose/translate/swarm/spec.ts';
import { compare } from '../plan.ts';
import { constraintFor } from './homes.ts';
import { serviceState } from './state.ts';

export const isSkipped = ({ Labels }: ServiceSpec): boolean => Labels[SKIPPED_LABEL] === 'true';

/**
 * The spec to give a service that may be a job. One that is as it should be stays as it is, and with `skip` one that
 * would run is put in place with no task.
 */
export function withoutNeedlessRun(
  wanted: ServiceSpec,
  live: ServiceSpec | undefined,
  skip: boolean,
  networkNames: ReadonlyMap<string, string>,
): ServiceSpec {
  if (!skip && !isJob(wanted) && !(live && isSkipped(live))) return wanted;
  const stateOf = (spec: ServiceSpec) => serviceState(withoutBookkeeping(spec, live), networkNames);
  const current = live && [wanted, skipped(wanted)].find((spec) => compare(stateOf(live), stateOf(spec)).length === 0);
  // Any update runs a job again, even one of a label.
  if (current) return isJob(live) ? live : current;
  return skip ? skipped(wanted) : wanted;
}

function skipped(spec: ServiceSpec): ServiceSpec {
  const Labels = { ...spec.Labels, [SKIPPED_LABEL]: 'true' };
  if (spec.Mode.Replicated) return { ...spec, Labels, Mode: { Replicated: { Replicas: 0 } } };
  return { ...withoutTasks(spec), Labels };
}

export function withoutTasks(spec: ServiceSpec): ServiceSpec {
  if (spec.Mode.ReplicatedJob) return { ...spec, Mode: { ReplicatedJob: { MaxConcurrent: 0, TotalCompletions: 0 } } };
  return { ...spec, TaskTemplate: { ...spec.TaskTemplate, Placement: { Constraints: ['node.id==none'] } } };
}

/** What says whose a service is and where it stays, and nothing about its work. */
function withoutBookkeeping(spec: ServiceSpec, live: ServiceSpec | undefined): ServiceSpec {
  const ignored = [
    ...Object.values(OWNER_LABELS),
    NODE_LABEL,
    ...(live?.Labels[IMAGE_ID_LABEL] ? [] : [IMAGE_ID_LABEL]),
  ];
  const { Placement } = spec.TaskTemplate;
  const Constraints = Placement?.Constraints?.filter((each) => each !== constraintFor(spec.Labels[NODE_LABEL]));
  return {
    ...spec,
    Labels: Object.fromEntries(Object.entries(spec.Labels).filter(([key]) => !ignored.includes(key))),
    TaskTemplate: { ...spec.TaskTemplate, Placement: { ...Placement, Constraints } },
  };
}
