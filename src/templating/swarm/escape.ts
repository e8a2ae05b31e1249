import type { Action } from './actions.ts';

/** Text that Swarm expands to itself, except for the actions that are given. */
export function escapeForSwarm(text: string, actions: readonly Action[] = []): string {
  const quote = (braces: string) => `{{"${braces}"}}`;
  let [result, position] = ['', 0];
  for (const { start, end } of actions) {
    // A single brace would join those of the action that follows it.
    result += text.slice(position, start).replace(/\{{2,}|\{$/g, quote) + text.slice(start, end);
    position = end;
  }
  return result + text.slice(position).replace(/\{{2,}/g, quote);
}

/** The text as it was before `escapeForSwarm`. */
export const unescapeFromSwarm = (text: string): string => text.replace(/\{\{"(\{+)"\}\}/g, '$1');
