import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SEED } from '../../support.ts';
import { translate } from './support.ts';

// The rig enforces no NetworkPolicy, so these tests apply Kubernetes' rules to the objects.

const selects = ({ matchLabels = {}, matchExpressions = [] }, labels) =>
  Object.entries(matchLabels).every(([key, value]) => labels[key] === value) &&
  matchExpressions.every(({ key, operator, values }) => values.includes(labels[key]) === (operator === 'In'));

const STRANGER = { labels: { app: 'other' }, isElsewhere: true };
const INTERNET = {};

function clusterOf(compose) {
  const { all, find } = translate(JSON.stringify(compose));
  const policies = all.filter(({ kind }) => kind === 'NetworkPolicy').map(({ spec }) => spec);
  function allows(type, pod, peer, port) {
    const own = policies.filter(
      ({ podSelector, policyTypes }) =>
        policyTypes.includes(type) && pod.labels && !pod.isElsewhere && selects(podSelector, pod.labels),
    );
    const isPeer = ({ podSelector, namespaceSelector }) =>
      peer.labels && (namespaceSelector || !peer.isElsewhere) && selects(podSelector, peer.labels);
    const fits = ({ from, to = from, ports }) =>
      (!to || to.some(isPeer)) && (!ports || ports.some((each) => each.port === port));
    return own.length === 0 || own.flatMap((policy) => policy[type.toLowerCase()]).some(fits);
  }
  const endOf = (end) => (typeof end === 'string' ? find('Deployment', end).spec.template.metadata : end);
  const reaches = (from, to, port = 1) =>
    allows('Egress', endOf(from), endOf(to), port) && allows('Ingress', endOf(to), endOf(from), port);
  return { policies, reaches };
}

test('two services reach each other exactly if they share a network', () => {
  const memberships = fc.array(fc.subarray(['a', 'b', 'inner', 'theirs'], { minLength: 1 }), {
    minLength: 2,
    maxLength: 5,
  });
  fc.assert(
    fc.property(memberships, (all) => {
      const { reaches } = clusterOf({
        services: Object.fromEntries(all.map((networks, index) => [`s${index}`, { image: 'a', networks }])),
        networks: { a: {}, b: {}, inner: { internal: true }, theirs: { external: true } },
      });
      for (const [from, own] of all.entries()) {
        for (const [to, other] of all.entries())
          expect(reaches(`s${from}`, `s${to}`)).toBe(own.some((network) => other.includes(network)));
        expect(reaches(`s${from}`, INTERNET)).toBe(own.join() !== 'inner');
        expect(reaches(`s${from}`, STRANGER, 53)).toBe(true);
        if (own.includes('theirs')) expect(reaches(STRANGER, `s${from}`)).toBe(true);
      }
    }),
    SEED,
  );
});

test('from outside, only published ports are open', () => {
  const { reaches } = clusterOf({
    services: { web: { image: 'a', ports: ['8080:80', '127.0.0.1:81:81'] }, db: { image: 'a', networks: ['back'] } },
    networks: { back: {} },
  });
  expect([80, 81, 8080].map((port) => reaches(INTERNET, 'web', port))).toEqual([true, false, false]);
  expect(reaches(STRANGER, 'db', 80)).toBe(false);
});

test('there are no policies where nothing is kept apart', () => {
  const services = { a: { image: 'a' }, b: { image: 'a', networks: ['default', 'back'] } };
  expect(clusterOf({ services, networks: { back: {} } }).policies).toEqual([]);
});
