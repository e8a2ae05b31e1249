/** The Secrets in a pod's volumes, and those that a patch or the cluster has put into variables. */
export function secretNamesIn(value: unknown, key = ''): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([inner, member]) => {
    const isName = ['secret', 'secretRef', 'secretKeyRef'].includes(key) && ['name', 'secretName'].includes(inner);
    return isName ? [String(member)] : secretNamesIn(member, inner);
  });
}
