import { isValidTemplate, type TemplateUse } from './judge.ts';

/** One `{{ }}` of a text. */
export interface Action {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const QUOTED = /"(?:[^"\\\n]|\\.){0,4096}"|`[^`]{0,65536}`|'(?:[^'\\\n]|\\.){1,10}'/g;
const COMMENT = /(?:- )?\/\*[\s\S]{0,4096}?\*\/(?: -)?/;
const ACTION = new RegExp(`\\{\\{(?:${COMMENT.source}|(?:${QUOTED.source}|[^{}"\`']){1,1000})\\}\\}`, 'g');
const OPENS_BLOCK = /^\{\{-?\s*(?:if|with|range|define|block)\b/;
const ENDS_BLOCK = /^\{\{-?\s*end\s*-?\}\}$/;
const DECLARES = /^\{\{-?\s*\$\w+\s*:=/;
const NAMES_TASK = /(?<![\w)])\.(?:Service|Node|Task)\b/;
const USES_VARIABLE = /\$\w/;
/** Swarm's own way to write braces as text, such as `{{"{{"}}`. */
const QUOTES_BRACES = /^\{\{-?\s*(?:(?:print|printf\s+"%s"|printf)\s+)?["`][\s\S]*[{}][\s\S]*["`]\s*-?\}\}$/;

/** Each level, and each declaration, is tried again with what follows it. */
const MAX_DEPTH = 10;
const MAX_DECLARATIONS = 20;

const withoutStrings = (text: string) => text.replace(QUOTED, '""');

export const namesTask = ({ text }: Action): boolean => NAMES_TASK.test(withoutStrings(text));

export const actionsIn = (text: string): Action[] =>
  [...text.matchAll(ACTION)].map(({ 0: found, index }) => ({ start: index, end: index + found.length, text: found }));

/**
 * The actions of a text that are for Swarm. Each action, or block up to its `{{end}}`, is judged by itself, so that
 * another program's `{{ name }}` may stand beside a template. In a field, being valid is not enough: `{{7}}` is.
 */
export function swarmActions(text: string, use: TemplateUse): Action[] {
  const actions = actionsIn(text);
  if (use === 'file' && isValidTemplate(actions.map(textOf).join(''), use)) return actions;
  const ends = blockEnds(actions);
  const declarations: string[] = [];
  const kept: Action[][] = [];
  for (let index = 0; index < actions.length; index++) {
    const unit = actions.slice(index, (ends.get(index) ?? index) + 1);
    const source = unit.map(textOf).join('');
    if (use === 'field' && !unit.some((action) => isMeant(action, declarations.length > 0))) continue;
    if (!isValidTemplate(declarations.join('') + source, use)) continue;
    if (DECLARES.test(source) && declarations.length < MAX_DECLARATIONS) declarations.push(source);
    kept.push(unit);
    index += unit.length - 1;
  }
  return kept.flat();
}

const textOf = ({ text }: Action) => text;

function isMeant(action: Action, hasVariables: boolean): boolean {
  const { text } = action;
  return namesTask(action) || QUOTES_BRACES.test(text) || (hasVariables && USES_VARIABLE.test(withoutStrings(text)));
}

/** For the index of each action that opens a block, that of its `{{end}}`. */
function blockEnds(actions: readonly Action[]): Map<number, number> {
  const ends = new Map<number, number>();
  const open: number[] = [];
  for (const [index, { text }] of actions.entries()) {
    if (OPENS_BLOCK.test(text)) open.push(index);
    const opener = ENDS_BLOCK.test(text) ? open.pop() : undefined;
    if (opener !== undefined && open.length < MAX_DEPTH) ends.set(opener, index);
  }
  return ends;
}
