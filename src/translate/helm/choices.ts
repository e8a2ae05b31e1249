/** The values of keys that take one of a few. Each gives the objects a shape of its own. */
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
  ['tcp', 'udp'],
  ['ro', 'rw'],
  ['always', 'missing', 'never'],
  ['always', 'unless-stopped', 'on-failure', 'no'],
  ['any', 'on-failure', 'none'],
];

/** What might stand where this value does. The translation decides what really can. */
export const alternativesTo = (value: string): string[] =>
  [...new Set(CHOICES.filter((choices) => choices.includes(value)).flat())].filter((other) => other !== value);
