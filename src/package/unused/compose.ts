import type { Problem } from '../../base/errors.ts';
import { didYouMean } from '../../base/text/nearest.ts';
import type { Mount, Service } from '../../compose/model.ts';
import { SECTIONS, type Section } from '../../compose/survey.ts';
import { isProjectBind, plainSource, topFolder, volumeKey } from '../../compose/translate/folders/names.ts';
import { problemAt } from '../../compose/translate/problem.ts';
import { networksOf } from '../../compose/translate/service.ts';
import type { Evidence } from './evidence.ts';

const sourcesOf = (uses: readonly { readonly source?: string }[] = []) => uses.map(({ source }) => source);

/** A folder of the project is deployed as a volume, which the file may declare to give it a size or a driver. */
const volumeOf = (mount: Mount) =>
  mount.source && isProjectBind(mount) ? volumeKey(topFolder(plainSource(mount.source))) : mount.source;

const USES: Readonly<Record<Section, (service: Service) => Iterable<string | undefined>>> = {
  networks: (service) => networksOf(service).keys(),
  volumes: ({ volumes = [] }) => volumes.map(volumeOf),
  configs: ({ configs, credential_spec }) => [...sourcesOf(configs), credential_spec?.config],
  secrets: ({ secrets, build }) => [...sourcesOf(secrets), ...sourcesOf(build?.secrets)],
};

/** The networks, volumes, configs and secrets that no service uses, not even one that is off. */
export function unusedDefinitions({ project, survey, template }: Evidence): Problem[] {
  if (template) return [];
  return SECTIONS.flatMap((section) => {
    const without = (keys: readonly string[], services: readonly Service[]) => {
      const used = new Set(services.flatMap((service) => [...USES[section](service)]));
      return keys.filter((key) => !used.has(key));
    };
    // A config or a secret is created even so, and one with a name of its own may be meant for another application.
    const isForOthers = ({ name, external }: { name?: string; external?: boolean }) =>
      (section === 'configs' || section === 'secrets') && name && !external;
    const keys = [...project[section]].flatMap(([key, definition]) => (isForOthers(definition) ? [] : key));
    const suspects = without(keys, [...project.services.values()]);
    if (suspects.length === 0 || survey().chosenByVariables.has(section)) return [];
    return without(suspects, survey().services).map((key) => ({
      message: `${section}.${key} is not used by any service`,
      place: survey().placeOf([section, key]),
      hint: `List it under a service's "${section}", or remove it.`,
    }));
  });
}

export function unknownProfiles({ project, options, survey, template }: Evidence): Problem[] {
  const profilesOf = (services: readonly Service[]) => services.flatMap(({ profiles = [] }) => profiles);
  const active = profilesOf([...project.services.values()]);
  return [...new Set(options.profiles)].flatMap((profile) => {
    if (profile === '*' || active.includes(profile) || template.includes(profile)) return [];
    const known = [...new Set(profilesOf(survey().services))];
    if (known.includes(profile)) return { message: `the profile "${profile}" has no service that is enabled` };
    const hint = didYouMean(profile, known) ?? `The application has: ${known.join(', ') || 'none'}.`;
    return { message: `no service has the profile "${profile}", so it is ignored`, hint };
  });
}

/** What `docker compose` takes from its surroundings or does by itself, and no target does. */
export function idleKeys({ app, project, isOutline }: Evidence): Problem[] {
  if (isOutline) return [];
  const problems: Problem[] = [];
  if (project.name && project.name !== app.metadata.name) {
    problems.push(problemAt(project, ['name'], 'is ignored', 'The metadata or --name names an installation.'));
  }
  for (const [key, { environment = [], depends_on = [] }] of project.services) {
    for (const [name, value] of environment) {
      if (value !== null || app.optional.has(name)) continue;
      const hint = 'Your shell\'s environment is not read: list the name under "optional-parameters" in the metadata.';
      problems.push(problemAt(project, ['services', key, 'environment', name], 'has no value, so it is not set', hint));
    }
    for (const [other, { restart }] of depends_on) {
      if (!restart) continue;
      const hint = 'A service is not restarted when another one is updated.';
      problems.push(problemAt(project, ['services', key, 'depends_on', other, 'restart'], 'is ignored', hint));
    }
  }
  return problems;
}
