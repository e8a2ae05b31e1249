import { loadCompose } from '../../src/compose/load.ts';

/** The project of a Compose text that has no variables, and the deployment of it with these attachments. */
export function deploymentOf(
  text,
  { files = {}, secrets = {}, login = undefined, sensitive = [], executables = [] } = {},
) {
  const bytesOf = (all, key) => (Object.hasOwn(all, key) ? Buffer.from(all[key]) : undefined);
  const project = loadCompose(
    { file: 'compose.yml', text },
    {
      variable: () => undefined,
      variableNames: [],
      readFile: (file) => bytesOf(files, file) && { file, bytes: bytesOf(files, file) },
      warn: () => {},
    },
  );
  return {
    application: { name: 'test', version: '0.1.0' },
    project: { ...project, package: { files: Object.keys(files), executables, sensitive } },
    readFile: (path) => bytesOf(files, path),
    suppliedSecret: (name) => bytesOf(secrets, name),
    registryAuth: () => login,
  };
}
