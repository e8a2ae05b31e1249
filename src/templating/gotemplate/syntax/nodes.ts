import type { Bytes } from '../bytes.ts';
import type { Value } from '../values.ts';

/** Something that has a value. Offsets count bytes from the start of the source. */
export type Term = { readonly offset: number } & (
  | { readonly kind: 'constant'; readonly value: Value }
  | { readonly kind: 'overflow' | 'dot' | 'nil' }
  | { readonly kind: 'variable'; readonly name: Bytes }
  | { readonly kind: 'function'; readonly name: Bytes }
  | { readonly kind: 'field'; readonly of: Term; readonly name: Bytes }
  | { readonly kind: 'group'; readonly pipeline: Pipeline }
);

export interface Command {
  readonly head: Term;
  readonly args: readonly Term[];
}

export interface Pipeline {
  readonly offset: number;
  readonly variables: readonly Bytes[];
  /** Whether the variables are assigned with `=` rather than declared with `:=`. */
  readonly assigns: boolean;
  readonly commands: readonly Command[];
}

export interface Control {
  readonly kind: 'if' | 'with' | 'range';
  readonly pipeline: Pipeline;
  readonly body: Body;
  readonly otherwise: Body;
}

export interface TemplateCall {
  readonly kind: 'template';
  readonly offset: number;
  readonly name: Bytes;
  readonly pipeline: Pipeline | undefined;
}

export type Statement =
  | { readonly kind: 'text'; readonly text: Bytes }
  | { readonly kind: 'action'; readonly pipeline: Pipeline }
  | { readonly kind: 'break' | 'continue' }
  | Control
  | TemplateCall;

export type Body = readonly Statement[];
