import { imageNamespace } from '../../actions/scaffolding/names.ts';
import type { ProjectOptions } from '../../actions/template/scaffold.ts';
import { errorMessage } from '../../base/errors.ts';
import { askChoice, askText } from './prompts.ts';

const NAMES = { server: "Registry in the images' names", org: "Organisation in the images' names" };
const SWITCHES = {
  build: 'Build the images',
  package: 'Make the package too',
  force: 'Overwrite existing files',
  dryRun: 'Only list the files',
  network: "Give the templates' containers a network",
};
const LABELS = { ...NAMES, ...SWITCHES };

type Key = keyof typeof LABELS;

const KEYS = Object.keys(LABELS) as Key[];
const isName = (key: Key): key is keyof typeof NAMES => key in NAMES;
const isOn = (options: ProjectOptions, key: keyof typeof SWITCHES) => options[key] ?? key === 'network';

function describe(options: ProjectOptions, key: Key): string {
  return `${LABELS[key]}: ${isName(key) ? options[key] || 'none' : isOn(options, key) ? 'yes' : 'no'}`;
}

/** A line for each option that is not at its default. */
export const describeOptions = (options: ProjectOptions): string[] =>
  KEYS.filter((key) => describe(options, key) !== describe({}, key)).map((key) => describe(options, key));

/** A menu of what the flags of `scaffold` set, until the user is done with it. */
export async function changeOptions(given: ProjectOptions): Promise<ProjectOptions> {
  let options = given;
  for (;;) {
    const key = await askChoice<Key | undefined>('Options', [
      { value: undefined, label: 'Done' },
      ...KEYS.map((value) => ({ value, label: describe(options, value) })),
    ]);
    if (!key) return options;
    const value = isName(key)
      ? await askText(`${LABELS[key]}, or nothing`, undefined, (answer) => checkNames({ ...options, [key]: answer }))
      : !isOn(options, key);
    options = { ...options, [key]: value };
  }
}

function checkNames(options: ProjectOptions): string | undefined {
  try {
    imageNamespace(options);
    return undefined;
  } catch (error) {
    return `will not do: ${errorMessage(error)}`;
  }
}
