import { sha256 } from '../../../base/digest.ts';

const LONGEST = 63;

/** A name that is cut short ends in a digest of the whole, so that two long names still differ. */
function fitted(name: string, original: string): string {
  if (name && name.length <= LONGEST) return name;
  const stem = name.slice(0, LONGEST - 9).replace(/[-_.]+$/, '');
  return `${stem || 'x'}-${sha256(original).slice(0, 8)}`;
}

const dashed = (text: string) =>
  text
    .toLowerCase()
    .replace(/[^a-z0-9-]/g, '-')
    .replace(/^-+|-+$/g, '');

/** A DNS label, which every kind takes as a name except a Service. */
export const validName = (text: string) => fitted(dashed(text), text);

/** A Service's name must also start with a letter. */
export const hostName = (text: string) => fitted(dashed(text).replace(/^\d/, 'x$&'), text);

export const isLabelValue = (text: string) => text.length <= LONGEST && /^([a-z0-9]([\w.-]*[a-z0-9])?)?$/i.test(text);

/** Two texts never give the same value. */
export function labelValue(text: string): string {
  if (isLabelValue(text)) return text;
  const stem = text.replace(/[^\w.-]/g, '_').replace(/^[-_.]+/, '');
  return fitted(`${stem || 'x'}-${sha256(text).slice(0, 8)}`, text);
}

export const isSubdomain = (text: string) =>
  text.length <= 253 && text.split('.').every((part) => /^[a-z0-9]([a-z0-9-]*[a-z0-9])?$/.test(part));

/** Whether a label or an annotation can have this key. */
export function isQualifiedName(text: string): boolean {
  const slash = text.indexOf('/');
  const name = text.slice(slash + 1);
  return name !== '' && isLabelValue(name) && (slash < 0 || isSubdomain(text.slice(0, slash)));
}

/** The name in the cluster of a volume, config or secret. */
export function objectName(
  installation: string,
  key: string,
  { name, external }: { name?: string; external?: boolean } = {},
) {
  const chosen = name || (external ? key : undefined);
  if (chosen === undefined) return validName(`${installation}-${key}`);
  return isSubdomain(chosen) ? chosen : validName(chosen);
}
