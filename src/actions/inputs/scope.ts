import { appliesTo, type Credential, type Parameter } from '../../cnab/bundle/bundle.ts';
import { configFolder } from '../../clients/docker/config.ts';
import type { SetShelf } from '../../cnab/sets/load.ts';
import type { Host } from '../host.ts';

/** What inputs are gathered for. Without an action, all that the bundle declares is needed. */
export interface Occasion {
  readonly host?: Pick<Host, 'configFolder' | 'target' | 'team'>;
  readonly action?: string;
}

export const shelfOf = ({ host }: Occasion): SetShelf => ({
  configFolder: configFolder(host?.configFolder),
  context: host?.target.name,
});

export const isNeeded = (input: Credential | Parameter | undefined, { action }: Occasion): boolean =>
  input !== undefined && (action === undefined || appliesTo(input, action));
