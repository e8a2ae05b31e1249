import { throwProblems } from '../../base/errors.ts';
import { formatCompose } from '../../compose/format.ts';
import { textTakenForTemplates } from '../../compose/swarm-templates.ts';
import { refusedBySwarm, tooLargeForSwarm } from '../../compose/translate/checks/swarm.ts';
import { withPreStartJobs } from '../../compose/translate/swarm/pre-start.ts';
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
  const ofObjects = problemsOf(() => {
    const objects = translateStack(withPreStartJobs(project), { ...emptySwarm, stack, readFile, suppliedSecret, warn });
    throwProblems(tooLargeForSwarm(project, objects));
  });
  return [...ofObjects, ...refusedBySwarm(project, stack)];
};

/** `docker stack deploy` reads the Compose file itself. */
export const print: Translator['print'] = (_app, project, format, { warn }) => {
  for (const warning of textTakenForTemplates(project)) warn(warning);
  return formatCompose(project, format);
};
