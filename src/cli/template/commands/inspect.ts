import type { Parameter } from '../../../actions/catalog/definitions.ts';
import type { TemplateDetails } from '../../../actions/template/inspect.ts';
import { command, formatOption, print } from '../../command.ts';
import { templatesFor } from '../open.ts';
import { oneLine, printData, table } from '../print.ts';

export const inspect = command('inspect <template>', formatOption('pretty', 'json', 'yaml'))
  .description('Show a template, its services and their parameters')
  .action(async (name, { format }, self) => {
    const details = await templatesFor(self).inspect(name);
    if (format === 'pretty') print(formatDetails(details));
    else printData(format, details);
  });

function formatDetails(details: TemplateDetails): string {
  const line = (label: string, value: string) => `${`${label}: ${oneLine(value)}`.trimEnd()}\n`;
  const head = [
    line('NAME', details.name),
    line('TITLE', details.title),
    line('DESCRIPTION', details.description),
    line('REPOSITORY', details.repository),
  ];
  if ('source' in details) {
    const { source, parameters } = details;
    if ('image' in source) head.push(line('IMAGE', source.image));
    if ('git' in source) head.push(line('GIT', source.git));
    if ('folder' in source) head.push(line('FOLDER', source.folder));
    return `${head.join('')}\nPARAMETERS:\n${formatParameters(parameters)}`;
  }
  head.push(line('SERVICES', details.services.map(({ name }) => name).join(', ')));
  const tables = details.services.map(
    ({ name, serviceId, parameters }) =>
      `\n${line('PARAMETERS FOR SERVICE', `${name} (${serviceId})`)}${formatParameters(parameters)}`,
  );
  return [...head, ...tables].join('');
}

function formatParameters(parameters: readonly Parameter[]): string {
  if (parameters.length === 0) return 'none\n';
  return table([
    ['NAME', 'DESCRIPTION', 'TYPE', 'DEFAULT VALUE', 'VALUES'],
    ...parameters.map(({ name, description, type, defaultValue = '(required)', values }) => [
      name,
      description,
      type,
      defaultValue,
      values.map(({ value }) => value).join(', '),
    ]),
  ]);
}
