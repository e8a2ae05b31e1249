import type { Warn } from '../../base/errors.ts';
import type { Project } from '../../compose/model.ts';
import type { Substitution } from '../../compose/options.ts';
import type { AppPackage } from '../package.ts';
import { type RenderSettings, renderPackage } from '../render.ts';
import { withSensitiveMasked } from '../sensitive.ts';
import { idleKeys, unknownProfiles, unusedDefinitions } from './compose.ts';
import { gatherEvidence } from './evidence.ts';
import { unreadFiles } from './files.ts';
import { unusedMetadata } from './metadata.ts';
import { unusedParameters } from './parameters.ts';

interface AuditOptions {
  /** By default the one of the rendering. */
  readonly warn?: Warn;
  /** For a caller that knows better which parameters have an effect. */
  readonly exceptParameters?: boolean;
}

/**
 * As `renderPackage`, with a warning for each thing in the package, or given with it, that has no effect on any target.
 * A command that renders several times does this once.
 */
export async function renderAndAudit(
  app: AppPackage,
  settings: RenderSettings,
  { warn = settings.warn, exceptParameters }: AuditOptions = {},
): Promise<Project> {
  const substitutions: Substitution[] = [];
  const onSubstitution = (substitution: Substitution) => {
    substitutions.push(substitution);
    settings.onSubstitution?.(substitution);
  };
  const project = await renderPackage(app, { ...settings, onSubstitution });
  await withSensitiveMasked(app, { ...settings, warn }, async (masked) => {
    const evidence = await gatherEvidence(app, masked, { project, substitutions });
    const warnings = [
      ...unusedMetadata(evidence),
      ...idleKeys(evidence),
      ...unusedDefinitions(evidence),
      ...(exceptParameters ? [] : unusedParameters(evidence)),
      ...unreadFiles(evidence),
      ...unknownProfiles(evidence),
    ];
    for (const warning of warnings) masked.warn(warning);
  });
  return project;
}
