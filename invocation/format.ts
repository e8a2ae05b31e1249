import { StowageError } from '../src/base/errors.ts';

/** The output format that an environment variable asks for. The first choice is the default. */
export function chosenFormat<const Format extends string>(variable: string, choices: [Format, ...Format[]]): Format {
  const wanted = process.env[variable] || choices[0];
  const format = choices.find((choice) => choice === wanted);
  if (!format) throw new StowageError(`${variable} must be ${choices.join(' or ')}, got "${wanted}"`);
  return format;
}
