import { StowageError, throwProblems } from '../../base/errors.ts';
import { type Blueprint, drawBlueprint } from '../../compose/translate/helm/blueprint.ts';
import { discover, type Hole } from '../../compose/translate/helm/discover.ts';
import { defaultsOf, type Translation } from '../../compose/translate/helm/input.ts';
import { chartTemplates } from '../../compose/translate/helm/templates.ts';
import type { AppPackage } from '../package.ts';
import { renderAndAudit } from '../unused/audit.ts';
import { inputsOf, parametersOf } from './inputs.ts';
import { type ChartOptions, translateWith } from './translation.ts';

export interface Chart {
  /** By dotted name. Null stands for a value that must be given. */
  readonly values: ReadonlyMap<string, string | null>;
  /** The parameters that are built into the templates. */
  readonly fixed: readonly string[];
  /** The values that hold Compose secrets. */
  readonly secrets: readonly string[];
  readonly blueprint: Blueprint;
  readonly templates: ReadonlyMap<string, string>;
}

/**
 * The chart has no translation of its own. It runs the real one with markers for values, and puts template actions
 * where they land. The rule of each key that a marker is in says for which values that gives the right objects.
 */
export async function buildChart(app: AppPackage, options: ChartOptions): Promise<Chart> {
  const { warn } = options;
  const { name: chart } = app.metadata;
  const inputs = await inputsOf(app, options);
  const defaults = defaultsOf(inputs);
  await translateWith(app, options, defaults, warn);
  // The translation has given the rendering's own warnings, and the chart's values are judged below.
  await renderAndAudit(app, { ...options, allowMissing: true, warn: () => {} }, { warn, exceptParameters: true });

  const translation = translationOf(app, options);
  const holes = await discover(translation, inputs);
  const blueprint = await drawBlueprint(translation, holes, defaults);
  const kept = new Set(blueprint.holes.map(({ input }) => input.name));

  throwProblems(
    inputs
      .filter(({ name, role, required }) => !kept.has(name) && (required || role !== 'parameter'))
      .map(({ name, role }) => ({
        message: `${role === 'release' ? 'the name of the release' : `"${name}"`} cannot stay a value of the chart, and has no default`,
        hint: role === 'parameter' ? `Give it one with --set ${name}=VALUE.` : undefined,
      })),
  );
  const fixed = [...parametersOf(app, options)]
    .filter(([name]) => !kept.has(name))
    .map(([name, value]) => ({ name, value }));
  for (const { name, value } of options.render ? [] : fixed) {
    const reason = typeof value === 'string' ? 'a template cannot follow its effect' : 'it is a list';
    warn({
      message: `the parameter "${name}" cannot stay a Helm value, as ${reason}, so it is built into the chart`,
      hint: `To change it, write the chart again with --set ${name}=VALUE.`,
    });
  }
  for (const name of options.render ? [] : app.optional.keys()) {
    warn({
      message: `the parameter "${name}" is no Helm value, as it has no default of its own`,
      hint: `To give it one, write the chart again with --set ${name}=VALUE.`,
    });
  }
  for (const { input, hasEffect } of blueprint.holes) {
    const { name, role } = input;
    if (!hasEffect && role === 'parameter')
      warn({ message: `the parameter "${name}" has no effect on the chart's objects` });
    if (hasEffect && role === 'secret') {
      const hint = `Give it to Helm with --set-file ${name}=PATH, or create the Secret yourself.`;
      warn({ message: `the chart has no value for ${name}`, hint });
    }
  }
  return {
    values: new Map(blueprint.holes.flatMap(valueEntry)),
    fixed: fixed.map(({ name }) => name),
    secrets: inputs.filter(({ role }) => role === 'secret').map(({ name }) => name),
    blueprint,
    templates: chartTemplates(chart, blueprint, fixed, defaults),
  };
}

export function translationOf(app: AppPackage, options: ChartOptions): Translation {
  return {
    chart: app.metadata.name,
    isStack: options.stackVersion !== undefined,
    translate: (values) =>
      translateWith(app, options, values, () => {}).catch((error: unknown) => {
        if (error instanceof StowageError) return undefined;
        throw error;
      }),
  };
}

function valueEntry({ input: { name, role, value, required } }: Hole): [string, string | null][] {
  if (role === 'release') return [];
  return [[name, role === 'secret' ? '' : required ? null : value]];
}
