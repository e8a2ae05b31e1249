import { mapValues } from '../../base/json/value.ts';
import { VERSION } from '../../base/version.ts';
import { emitYaml } from '../../base/yaml/emit.ts';
import { looksSecret } from '../../package/init/secrets.ts';
import type { GeneratedService } from './generate/generate.ts';
import type { ScaffoldRequest } from './request.ts';

/** What a project came from. It is meant to be committed, so an answer that looks like a password is null. */
export function recordText(
  { name, application }: ScaffoldRequest,
  namespace: string,
  services: readonly GeneratedService[],
): string {
  const record = emitYaml({
    apiVersion: 'v1alpha1',
    kind: 'Project',
    generator: `docker-template ${VERSION}`,
    name,
    namespace: namespace || undefined,
    application,
    services: services.map(({ name, template, digest, parameters }) => ({
      name,
      serviceId: template.name,
      repository: template.repository,
      source: { ...template.source },
      digest,
      parameters: mapValues(parameters, (value, key) => (looksSecret(key, value) ? null : value)),
    })),
  });
  return `# The templates and the answers that this project was scaffolded from.\n${record}`;
}
