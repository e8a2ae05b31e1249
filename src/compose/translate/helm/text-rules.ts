import { parseSize } from '../../syntax/units.ts';
import { isLabelValue, isSubdomain } from '../kubernetes/names.ts';
import { ARCHITECTURES } from '../kubernetes/placement.ts';
import { all, asFor, hasAtMostBytes, isOneOf, matches, not } from './condition.ts';
import type { Case } from './input.ts';
import { anyText, both, must, nonEmpty, parts, type Rule, range, text, within } from './rule.ts';
import { isConstant } from './term.ts';

// The rules for keys whose text the translation looks at.

const whole = (source: string) => new RegExp(`^(${source})$`);

const DNS_LABEL = '[a-z0-9]([a-z0-9-]*[a-z0-9])?';
const LABEL_VALUE = '[A-Za-z0-9]([\\w.-]*[A-Za-z0-9])?';
const LOWER_CASE = 'lower-case letters, digits and "-"';

export const dnsLabel = text(`a name of ${LOWER_CASE}`, whole(DNS_LABEL), 63);
const notLocalhost: Rule = ({ path, term }) => [must(path, 'not be localhost', not(isOneOf(term, ['localhost'])))];
export const hostName = both(dnsLabel, text('a name that starts with a letter', /^[a-z]/), notLocalhost);

/** A name with `_` or a dot is no Service, but a line in hosts files. */
const LOCAL_NAME = whole('[a-z0-9][a-z0-9-]*[_.][a-z0-9_.-]*');
const LOCAL_CASE: Case = { pattern: LOCAL_NAME, marker: (serial) => `zq${serial}_qz` };

export const anyHostName: Rule = (subject, translated) =>
  (LOCAL_NAME.test(subject.text)
    ? text('a name in lower case with "_" or "."', LOCAL_NAME, 253)
    : both(hostName, text('a name with no "_" or "."', /^[^_.]*$/, undefined, [LOCAL_CASE])))(subject, translated);

export const domain = text('a domain name in lower case', whole(`${DNS_LABEL}(\\.${DNS_LABEL})*`), 253);
export const labelName = text('a name of letters, digits, ".", "_" and "-"', whole(LABEL_VALUE), 63);

/** A name such as `${project}_data` is respelt, which a template can follow only outside the parameters. */
function respeltName(longest: number): Rule {
  return (subject, translated) => {
    const pieces = subject.text.split(/[^a-z0-9-]/).map((piece) => within(piece, dnsLabel));
    return both(text(`a name of ${LOWER_CASE}`, /^[\w-]+$/, longest), ...pieces)(subject, translated);
  };
}

/** A pod calls it `claim-NAME`, which must fit into 63 characters. */
export const claimName = respeltName(57);
export const fileName: Rule = (subject, translated) =>
  (isSubdomain(subject.text) ? domain : respeltName(63))(subject, translated);

const COMPONENT = '[a-z0-9]+(([._]|__|-+)[a-z0-9]+)*';
/** With a dot, the first of several components would be a registry. */
const FIRST_COMPONENT = '[a-z0-9]+((_|__|-+)[a-z0-9]+)*';
const REGISTRY = '[A-Za-z0-9]([A-Za-z0-9.-]*[A-Za-z0-9])?:\\d+|[A-Za-z0-9][A-Za-z0-9-]*\\.[A-Za-z0-9.-]+';
const REPOSITORY = `((${REGISTRY}|${FIRST_COMPONENT})/(${COMPONENT}/)*)?${COMPONENT}`;

export const image = text(
  'an image reference',
  whole(`${REPOSITORY}(:\\w[\\w.-]{0,127})?(@[a-z0-9]+:[0-9a-f]{32,})?`),
  255,
);

/** A command line has no empty words, unless they are quoted. Only a marker with no space can be outside quotes. */
export const word: Rule = (subject, translated) =>
  (subject.text.includes(' ') ? anyText : nonEmpty)(subject, translated);

const LABEL_CASES: Case[] = [
  { pattern: whole(`|${LABEL_VALUE}`), marker: (serial) => `zq${serial}qz` },
  { pattern: /[^\w.-]|^[_.-]|[_.-]$|[\w.-]{64}/, marker: (serial) => `zq${serial}+qz` },
];

/** A value that no label can hold becomes an annotation. */
export const label: Rule = (subject, { markers }) => {
  const fits = all(matches(subject.term, whole(`|${LABEL_VALUE}`)), hasAtMostBytes(subject.term, 63));
  const what = isLabelValue(subject.text) ? 'be what a label can hold' : 'be text that no label can hold';
  return [must(subject.path, what, asFor(markers, fits), LABEL_CASES)];
};

/** Zero is root, which the translation treats in its own way. */
export const userOrGroup = text('a number above zero', /^[1-9]\d{0,8}$/, undefined, ['0', 'root']);

const STEP = '([^/:.\\x00]|\\.[^/:.\\x00]|\\.\\.[^/:\\x00])[^/:\\x00]*';
const PLAIN = 'with no ":", "//", "." or ".." in it';

export const relativePath = text(`a relative path ${PLAIN}`, whole(`${STEP}(/${STEP})*`));
export const absolutePath = text(`an absolute path ${PLAIN}`, whole(`(/${STEP})+/?|/`));
/** For a path that has more steps put after it. */
export const openPath = text(`an absolute path ${PLAIN}, and no "/" at its end`, whole(`(/${STEP})+`));

export const storageSize = both(
  text('a size such as 10Gi', /^\d+(\.\d+)?([KMGTPE]i|[kMGTPE])?$/),
  text('above zero', /[1-9]/),
);

export const bytes = range('a size above zero', 1, Number.MAX_SAFE_INTEGER, ['0']);

const tmpfsOption: Rule = (subject, translated) => {
  const size = subject.text.startsWith('size=') ? parseSize(subject.text.slice('size='.length)) : undefined;
  return size && !isConstant(translated.termOf(size)) ? within(size, bytes)(subject, translated) : undefined;
};

export const tmpfs: Rule = (subject, translated) => {
  const target = both(absolutePath, text('a path with no ","', /^[^,]*$/));
  const options = Array.from(subject.text.matchAll(/[:,]/g), () => tmpfsOption);
  return parts(/[:,]/, target, ...options)(subject, translated);
};

const architecture = both(labelName, ({ path, term }) => {
  const respelt = [...ARCHITECTURES.keys()];
  return [must(path, 'name the architecture as Kubernetes does', not(isOneOf(term, respelt)), respelt)];
});

export const platform: Rule = (subject, translated) => {
  if (subject.text.includes('/')) return parts(/\//, labelName, architecture, labelName)(subject, translated);
  return text('the name of a system', whole(LABEL_VALUE), 63, ['linux/amd64', 'linux/arm64'])(subject, translated);
};

export const nodeLabel: Rule = (subject, translated) => {
  const [, name] = /^\s*node\.labels\.(.*)/.exec(subject.text) ?? [];
  return name ? within(name, labelName)(subject, translated) : undefined;
};

export const constraint: Rule = (subject, translated) => {
  const [, key = '', value = ''] = /^\s*(\S+?)\s*[=!]=\s*(.*?)\s*$/.exec(subject.text) ?? [];
  if (key === '' || key.toLowerCase() === 'node.role') return undefined;
  return both(within(key, nodeLabel), within(value, /arch$/i.test(key) ? architecture : labelName))(
    subject,
    translated,
  );
};
