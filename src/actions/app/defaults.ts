import { ORCHESTRATORS, TARGETS } from '../../package/installer/orchestrators.ts';
import type { Host } from '../host.ts';
import type { LocationChoice } from '../store/cluster/location.ts';

/** The options that both a runtime and its methods take. */
export interface Overridable extends LocationChoice {
  readonly signal?: AbortSignal;
}

/** The ways to complete a call's options from the runtime's. Each kind of verb takes other ones. */
export function defaultsFrom(runtime: Overridable) {
  /** The runtime's signal stops every call, also one that has a signal of its own. */
  const withSignal = <Options extends Overridable>(call: Options): Options => ({
    ...call,
    signal: anySignal(runtime.signal, call.signal),
  });

  /** For a verb that only has to reach an installation's cluster. */
  const withCluster = <Options extends Overridable>(call: Options): Options => ({
    ...withSignal(call),
    kubeconfig: call.kubeconfig ?? runtime.kubeconfig,
    kubernetesContext: call.kubernetesContext ?? runtime.kubernetesContext,
  });

  /** For a verb that chooses a target. One that asks for Swarm has no use for the defaults that are about Kubernetes. */
  const withTarget = <Options extends Overridable>(call: Options): Options =>
    ORCHESTRATORS.some((name) => name === call.orchestrator && !TARGETS[name].usesKubeconfig)
      ? withSignal(call)
      : {
          ...withCluster(call),
          orchestrator: call.orchestrator ?? runtime.orchestrator,
          kubernetesNamespace: call.kubernetesNamespace ?? runtime.kubernetesNamespace,
        };

  /**
   * For a verb that refuses an installation which is elsewhere than its options say. With a cluster store, the runtime's
   * target has done its job already: it is where the installation was looked up.
   */
  const withExpectedTarget = <Options extends Overridable>(call: Options, host: Host): Options =>
    host.clusterStore ? withCluster(call) : withTarget(call);

  return { withSignal, withCluster, withTarget, withExpectedTarget };
}

/** A host on which `signal` stops transfers and installers alike. */
export const stoppedBy = (host: Host, signal: AbortSignal | undefined): Host =>
  signal ? { ...host, signal, cancellation: () => anySignal(signal, host.cancellation?.()) ?? signal } : host;

const anySignal = (one?: AbortSignal, other?: AbortSignal) =>
  one && other ? AbortSignal.any([one, other]) : (one ?? other);
