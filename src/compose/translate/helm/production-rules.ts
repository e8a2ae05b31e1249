import { typedTexts } from '../../schema/kubernetes-data.ts';
import { LARGEST_NUMBER } from '../checks/refusal.ts';
import { isKomposeLabel, KOMPOSE } from '../kubernetes/kompose-labels.ts';
import { DIRECTIVE, MERGE_KEYS } from '../kubernetes/strategic-merge.ts';
import { isOneOf, matches, not, startsWith } from './condition.ts';
import type { Field } from './fields.ts';
import { anyText, both, must, nonEmpty, parts, type Rule, range, text, within } from './rule.ts';
import { constant } from './term.ts';
import * as texts from './text-rules.ts';

// The rules for what `x-kubernetes` and Kompose's labels add to a service, and for the extra manifests.

const from = (least: number, most = LARGEST_NUMBER) => range(`from ${least} to ${most}`, least, most);
const NINE_DIGITS = 999_999_999;

const HOST = /^(\*\.)?[a-z0-9]([a-z0-9.-]*[a-z0-9])?$/;
const hostAndPath: Rule = (subject, translated) => {
  const [host = '', ...steps] = subject.text.split('/');
  return both(within(host, text('a host name', HOST, 253, ['*'])), within(steps.join('/'), anyText))(
    subject,
    translated,
  );
};

const pods: Rule = (subject, translated) =>
  /^\d+$/.test(subject.text)
    ? from(0, NINE_DIGITS)(subject, translated)
    : text('a percentage', /^(100|\d\d?)%$/)(subject, translated);

/** By their keys under a service's `x-kubernetes`. */
export const PRODUCTION_RULES: Record<string, Rule> = {
  'autoscaling.cpu': from(1, NINE_DIGITS),
  'autoscaling.max_replicas': from(1),
  'autoscaling.memory': from(1, NINE_DIGITS),
  'autoscaling.min_replicas': from(1),
  'disruption_budget.max_unavailable': pods,
  'disruption_budget.min_available': pods,
  'ingress.annotations.*': anyText,
  'ingress.annotations.@': texts.labelName,
  'ingress.class': texts.domain,
  'ingress.hosts.*': hostAndPath,
  'ingress.paths.*': text('a path that starts with "/"', /^\//),
  'ingress.port': from(1, 65535),
  'ingress.tls_secret': texts.domain,
  'schedule.cron': nonEmpty,
  'schedule.retries': from(0),
  'schedule.time_zone': nonEmpty,
  'tolerations.*.key': anyText,
  'tolerations.*.seconds': from(0),
  'tolerations.*.value': anyText,
};

/** To Kompose these two words are no names. */
const noSwitch: Rule = ({ path, term }) => [
  must(path, 'be a name', not(isOneOf(term, ['true', 'false'])), ['true', 'false']),
];
const wholeNumber = (least: number, most?: number) => both(text('a whole number', /^(0|[1-9]\d*)$/), from(least, most));
const exposedHost = parts(
  /\//,
  both(text('one host name', HOST, 253), noSwitch),
  ...Array(8).fill(text('a step of a path', /^[\w.~-]+$/)),
);

/** With no maximum, the minimum decides that too. */
const fewestReplicas: Rule = (subject, translated) => {
  const { labels } = translated.project.services.get(String(subject.path[1])) ?? {};
  return labels?.has(`${KOMPOSE}hpa.replicas.max`) ? wholeNumber(1)(subject, translated) : undefined;
};

const KOMPOSE_RULES = new Map<string, Rule>([
  ['cronjob.backoff_limit', wholeNumber(0)],
  ['cronjob.schedule', nonEmpty],
  ['hpa.cpu', wholeNumber(1, NINE_DIGITS)],
  ['hpa.memory', wholeNumber(1, NINE_DIGITS)],
  ['hpa.replicas.max', wholeNumber(1)],
  ['hpa.replicas.min', fewestReplicas],
  ['image-pull-secret', texts.domain],
  [
    'service.expose',
    (subject, translated) =>
      parts(/[\s,]+/, ...subject.text.split(/[\s,]+/).map(() => exposedHost))(subject, translated),
  ],
  ['service.expose.ingress-class-name', texts.domain],
  ['service.expose.tls-secret', both(texts.domain, noSwitch)],
  ['service.nodeport.port', wholeNumber(1, 65535)],
  ['serviceaccount-name', texts.domain],
  ['volume.size', texts.storageSize],
  ['volume.storage-class-name', texts.domain],
]);

/** The name of a label that might otherwise come to be one of Kompose's. */
export const ownLabelName = both(texts.labelName, ({ path, term }) => [
  must(path, `not start with "${KOMPOSE}"`, not(startsWith(term, constant(KOMPOSE)))),
]);

export const isKomposeField = ({ key, path }: Field) =>
  /^\w+\.\*\.labels\.\*$/.test(key) && isKomposeLabel(path.at(-1));

export const komposeRule = ({ path }: Field) => KOMPOSE_RULES.get(String(path.at(-1)).slice(KOMPOSE.length));

export const isObjectField = ({ key }: Field) =>
  /^(services\.\*\.x-kubernetes\.patch|x-kubernetes\.manifests)\./.test(key);

/** For a field of a patch or a manifest. Most are only copied. */
export function objectRule({ key, path, value }: Field): Rule | undefined {
  const inner = path.slice(path[0] === 'services' ? 5 : 3);
  const [field, name] = [inner.at(-1), inner.join('.')];
  if (name === 'metadata.name') return texts.domain;
  if (name === 'metadata.namespace') return texts.dnsLabel;
  const steersMerge =
    field === DIRECTIVE ||
    field === 'protocol' ||
    MERGE_KEYS.get(inner.at(-3)) === field ||
    /strategy\.type$/i.test(name);
  if (key.endsWith('@') || /^(|kind|apiVersion|items\.\d+\.(kind|apiVersion|metadata\.name.*))$/.test(name))
    return undefined;
  if (path[0] === 'services' && steersMerge) return undefined;
  if (typeof value === 'number') return from(0);
  const typed = typedTexts(inner);
  return typed ? ({ term }) => [must(path, 'be text', not(matches(term, typed)), ['true', 'false'])] : anyText;
}
