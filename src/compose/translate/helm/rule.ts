import type { KeyPath } from '../../model.ts';
import { formatPath } from '../../schema/cursor.ts';
import { all, type Condition, hasAtMostBytes, isAtMost, matches } from './condition.ts';
import type { MarkedTranslation } from './fields.ts';
import type { Case, Check } from './input.ts';
import { isConstant, type Term } from './term.ts';

/** A field of the project that holds a marker, or a part of one. */
export interface Subject {
  readonly path: KeyPath;
  /** What it is with the markers in it. */
  readonly text: string;
  readonly term: Term;
}

/**
 * The checks under which the translation treats a field as it treated the marker. Gives nothing where a template
 * cannot follow the translation.
 */
export type Rule = (subject: Subject, translated: MarkedTranslation) => Check[] | undefined;

export function must(path: KeyPath, what: string, condition: Condition, otherwise: readonly Case[] = []): Check {
  // The index of a port or a command's word is not that of its line in the file.
  const names = path.filter((step) => typeof step === 'string');
  return { condition, message: `${formatPath(names)} must ${what}`, otherwise };
}

/** For text that the translation only copies. */
export const anyText: Rule = () => [];

export const nonEmpty: Rule = ({ path, term }) =>
  term.evaluate(new Map()) === '' ? [must(path, 'not be empty', matches(term, /[\s\S]/))] : [];

export function text(what: string, pattern: RegExp, longest?: number, otherwise?: readonly Case[]): Rule {
  return ({ path, term }) => {
    if (!longest) return [must(path, `be ${what}`, matches(term, pattern), otherwise)];
    const condition = all(matches(term, pattern), hasAtMostBytes(term, longest));
    return [must(path, `be ${what}, of up to ${longest} characters`, condition, otherwise)];
  };
}

export function range(what: string, least: number, most: number, otherwise?: readonly Case[]): Rule {
  return ({ path, term }) => [must(path, `be ${what}`, all(isAtMost(least, term), isAtMost(term, most)), otherwise)];
}

export function both(...rules: Rule[]): Rule {
  return (subject, translated) => {
    const results = rules.map((rule) => rule(subject, translated));
    return results.every((checks) => checks !== undefined) ? results.flat() : undefined;
  };
}

/** For text that is split at a separator. Each part has its own rule, which must not allow the separator. */
export function parts(separator: RegExp, ...rules: Rule[]): Rule {
  return (subject, translated) => {
    const texts = subject.text.split(separator);
    return both(...texts.map((part, index) => within(part, rules[index])))(subject, translated);
  };
}

/** Applies a rule to a part of the subject, unless that part holds no marker. */
export function within(part: string | number, rule: Rule | undefined): Rule {
  return ({ path }, translated) => {
    const term = translated.termOf(part);
    return isConstant(term) ? [] : rule?.({ path, text: String(part), term }, translated);
  };
}
