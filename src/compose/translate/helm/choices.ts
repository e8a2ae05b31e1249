/** Values to offer for keys that take one of a few. Each is translated, and the chart refuses all others. */
const CHOICES = [
  ['true', 'false'],
  ['True', 'False'],
  ['yes', 'no'],
  ['on', 'off'],
  ['1', '0'],
  ['LoadBalancer', 'NodePort', 'ClusterIP'],
  ['ReadWriteOnce', 'ReadWriteMany', 'ReadOnlyMany'],
  ['replicated', 'global', 'replicated-job'],
  ['start-first', 'stop-first'],
  ['ingress', 'host'],
  ['Cluster', 'Local'],
  ['Forbid', 'Allow', 'Replace'],
  ['NoSchedule', 'PreferNoSchedule', 'NoExecute'],
  ['clusterip', 'nodeport', 'loadbalancer', 'headless'],
  ['tcp', 'udp'],
  ['ro', 'rw'],
  ['worker', 'manager'],
  ['always', 'missing', 'never'],
  ['always', 'unless-stopped', 'on-failure', 'no'],
  ['any', 'on-failure', 'none'],
];

/** What might stand where this value does. The translation decides what really can. */
export const alternativesTo = (value: string): string[] =>
  [...new Set(CHOICES.filter((choices) => choices.includes(value)).flat())].filter((other) => other !== value);
