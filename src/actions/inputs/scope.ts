import { appliesTo, type Credential, type Parameter } from '../../cnab/bundle/bundle.ts';
import type { SetLocation } from '../../cnab/sets/load.ts';
import type { Environment } from '../environment.ts';
import type { Host } from '../host.ts';

/** What inputs are gathered for. Without an action, all that the bundle declares is needed. */
export interface InputScope {
  readonly host: Environment & Partial<Pick<Host, 'target' | 'clusterStore' | 'reporter'>>;
  readonly action?: string;
  /** Takes the values that are for the bundle's dependencies, each as `DEPENDENCY#NAME=VALUE`. */
  readonly passOn?: (assignment: string) => void;
}

export const setLocationOf = ({ host }: InputScope): SetLocation => ({ ...host, context: host.target?.name });

export const isNeeded = (input: Credential | Parameter | undefined, { action }: InputScope): boolean =>
  input !== undefined && (action === undefined || appliesTo(input, action));
