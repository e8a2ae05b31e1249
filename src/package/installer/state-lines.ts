// How the run tool tells of a wait when it may use colour. Any client can print these lines as they come. One that
// knows them can keep a single line for each service.

/** A state line starts with the service's name in bold. */
export const STATE_LINE_START = '\x1b[1m';
const NAME_END = '\x1b[22m: ';

/** Follows the last state line of a wait. On a terminal it is a blank line. */
export const END_OF_WAIT = '\x1b[22;0m\n';

export const stateLine = (service: string, state: string) => `${STATE_LINE_START}${service}${NAME_END}${state}\n`;

/** The service whose state a line gives, if it is a state line. */
export function serviceOfLine(line: string): string | undefined {
  const end = line.indexOf(NAME_END);
  return line.startsWith(STATE_LINE_START) && end > 0 ? line.slice(STATE_LINE_START.length, end) : undefined;
}
