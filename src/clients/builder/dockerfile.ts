import { join, posix } from 'node:path';
import { DockerfileParser, From, type Instruction, ModifiableInstruction } from 'dockerfile-ast';
import * as v from 'valibot';
import { readRequired } from '../../base/files/read.ts';
import { isRemoteContext } from '../../compose/schema/development.ts';
import type { Build } from './build.ts';

/** Empty for one that only the builder can fetch. */
export function dockerfileOf({ context, dockerfile = join(context, 'Dockerfile'), dockerfile_inline }: Build): string {
  return dockerfile_inline ?? (isRemoteContext(context) ? '' : String(readRequired(dockerfile)));
}

const instructionsOf = (text: string) => DockerfileParser.parse(text).getInstructions();

function flagValues(instruction: Instruction, name: string): string[] {
  const flags = instruction instanceof ModifiableInstruction ? instruction.getFlags() : [];
  return flags.flatMap((flag) => (flag.getName() === name ? (flag.getValue() ?? '') : []));
}

/** The paths that a `COPY` or an `ADD` takes from the context, and then where it puts them. */
function copiedBy(instruction: Instruction): string[] {
  if (!['COPY', 'ADD'].includes(instruction.getKeyword()) || flagValues(instruction, 'from').length > 0) return [];
  // The parser drops the spaces from the words of a JSON list.
  const list = /^(?:--\S+\s+)*(\[.*)/s.exec(instruction.getArgumentsContent() ?? '')?.[1];
  const words = v.safeParse(v.pipe(v.string(), v.parseJson(), v.array(v.string())), list);
  return words.success ? words.output : instruction.getArguments().map((word) => word.getValue());
}

function mountedBy(instruction: Instruction): string[] {
  return flagValues(instruction, 'mount').flatMap((mount) => {
    const field = (name: string) => new RegExp(`(?:^|,)(?:${name})=([^,]*)`).exec(mount)?.[1];
    return (field('type') ?? 'bind') === 'bind' && !field('from') ? (field('source|src') ?? '.') : [];
  });
}

/** The images that the stages start from or copy from, as far as no variable hides them. */
export const imagesIn = (text: string): string[] =>
  instructionsOf(text).flatMap((instruction) =>
    instruction instanceof From ? (instruction.getImage() ?? []) : flagValues(instruction, 'from'),
  );

/** Each path that the build reads from its context starts with one of these. */
export function pathsReadBy(text: string): string[] {
  const paths = instructionsOf(text).flatMap((each) => [...copiedBy(each).slice(0, -1), ...mountedBy(each)]);
  // With none, the base image's ONBUILD triggers may be what copies.
  if (paths.length === 0) return [''];
  return paths.map((path) => posix.join('/', path.replace(/[*?[$\\"'].*/s, '')).replace(/^\/|\/$/g, ''));
}

/** Whether the image of that stage, or of the last, has the whole context in this folder. */
export function copiesContextTo(text: string, stageName: string | undefined, folder: string): boolean {
  interface Stage {
    /** Unknown while it is that of the base image, which then may well be the folder. */
    workdir?: string;
    hasCopy: boolean;
  }
  const stages = new Map<string | undefined, Stage>();
  let stage: Stage = { hasCopy: false };
  for (const instruction of instructionsOf(text)) {
    const at = (path = '.') => (path.includes('$') ? folder : posix.resolve(stage.workdir ?? folder, path));
    if (instruction instanceof From) {
      stage = { hasCopy: false, ...stages.get(instruction.getImage()?.toLowerCase()) };
      stages.set(instruction.getBuildStage()?.toLowerCase(), stage);
    } else if (instruction.getKeyword() === 'WORKDIR') stage.workdir = at(instruction.getArgumentsContent() ?? '.');
    const paths = copiedBy(instruction);
    const takesAll = paths.slice(0, -1).some((path) => posix.join('/', path, '/') === '/');
    stage.hasCopy ||= takesAll && at(paths.at(-1)) === posix.resolve(folder);
  }
  return (stageName ? stages.get(stageName.toLowerCase()) : stage)?.hasCopy ?? false;
}
