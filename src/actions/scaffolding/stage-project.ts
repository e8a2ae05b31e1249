import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { statIfPresent } from '../../base/files/read.ts';
import { fromBytes, toBytes } from '../../templating/gotemplate/bytes.ts';
import { assemble } from './assemble.ts';
import { fragmentPaths } from './compose/fragment-names.ts';
import { configured, type GeneratedService } from './generate/generate.ts';
import { RECORD_FILE } from './names.ts';
import { newPassword, passwordFiles } from './passwords.ts';
import { README_FILE } from './readme.ts';
import { recordText } from './record.ts';
import { inputsOf, privateAnswers, recordOf } from './recording.ts';
import type { ScaffoldRequest } from './request.ts';

/** Makes a whole project of the services that were generated in `staging`. Gives the names of its Compose files. */
export function stageProject(
  { name, path, application }: ScaffoldRequest,
  services: readonly GeneratedService[],
  { staging, namespace }: { readonly staging: string; readonly namespace: string },
): string[] {
  // A README or a password that is there stays, even with --force.
  const isFree = (file: string) => !statIfPresent(join(path, file));
  const write = (file: string, content: string | Buffer = '') => writeFileSync(join(staging, file), content);
  const hasReadme = services.some(({ template }) => 'builtIn' in template.source) && isFree(README_FILE);
  const { roots, files } = assemble({ name, namespace, hasReadme }, services);

  const shared = { staging, inputs: inputsOf(namespace, services.map(configured)), secrets: privateAnswers(services) };
  const recorded = services.map((service) => {
    const made = [...passwordFiles(service).values()].filter(isFree).map((file) => [file, newPassword()] as const);
    for (const [file, password] of made) write(file, password.read?.());
    return recordOf(service, {
      ...shared,
      passwords: Object.fromEntries(made.map(([file, { digest }]) => [toBytes(file), digest])),
    });
  });
  write(
    RECORD_FILE,
    recordText({ name, namespace, application, readme: hasReadme ? 'true' : 'false', services: recorded }),
  );
  for (const [file, text] of roots) write(file, text);
  if (hasReadme) write(README_FILE, files.get(README_FILE)?.read?.());
  for (const dead of services.flatMap(fragmentPaths).filter((each) => !files.has(each)))
    rmSync(join(staging, fromBytes(dead)));
  return [...roots.keys()];
}
