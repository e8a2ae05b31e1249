import { ApiError } from '../../src/clients/kubernetes/failure.ts';
import type { Kubernetes } from './live.ts';

const VERBS = ['list', 'create', 'patch', 'delete'];

export const isPolicy = ({ kind }: { readonly kind: string }) => kind === 'NetworkPolicy';

/** Many roles leave NetworkPolicies to the cluster's administrators. If the server will not say, the dry run does. */
export async function mayManagePolicies({ client, namespace }: Kubernetes, verbs = VERBS): Promise<boolean> {
  const reviews = { apiVersion: 'authorization.k8s.io/v1', resource: 'selfsubjectaccessreviews' };
  const isAllowed = (verb: string) => {
    const resourceAttributes = { namespace, group: 'networking.k8s.io', resource: 'networkpolicies', verb };
    return client
      .create<{ status?: { allowed?: boolean } }>(reviews, { spec: { resourceAttributes } }, { dryRun: true })
      .then(
        ({ status }) => status?.allowed !== false,
        (error: unknown) => error instanceof ApiError || Promise.reject(error),
      );
  };
  return (await Promise.all(verbs.map(isAllowed))).every(Boolean);
}

export const POLICIES_LEFT = {
  message: 'networks do not keep services apart as the file says, since you may not write or remove NetworkPolicies',
  hint: `Ask for the rights ${VERBS.join(', ')} on networkpolicies.`,
};
