import { formatCompose } from '../../compose/format.ts';
import { textTakenForTemplates } from '../../compose/swarm-templates.ts';
import { completesOnSwarm } from '../../compose/translate/checks/dependencies.ts';
import { refusedBySwarm } from '../../compose/translate/checks/swarm.ts';
import { translateStack } from '../../compose/translate/swarm/stack.ts';
import { unsupportedKeys } from '../../compose/translate/swarm/unsupported.ts';
import { readAttachment } from '../files.ts';
import { problemsOf, type Translator } from './translator.ts';

/** Only the engine can say that it is too old for a key. */
const NEWEST_API = '999.0';

export const refusals: Translator['refusals'] = (app, project, { installation: stack, suppliedSecret, warn }) => {
  for (const warning of unsupportedKeys(project)) warn(warning);
  const readFile = (path: string) => readAttachment(app, path);
  const emptySwarm = { apiVersion: NEWEST_API, stored: { config: [], secret: [] }, salt: '' };
  return [
    ...problemsOf(() => translateStack(project, { ...emptySwarm, stack, readFile, suppliedSecret })),
    ...refusedBySwarm(project, stack),
  ];
};

export const canComplete: Translator['canComplete'] = completesOnSwarm;

/** `docker stack deploy` reads the Compose file itself. */
export const print: Translator['print'] = (_app, project, format, { warn }) => {
  for (const warning of textTakenForTemplates(project)) warn(warning);
  return formatCompose(project, format);
};
