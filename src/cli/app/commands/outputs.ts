import type { ShownOutput } from '../../../actions/app/outputs.ts';
import { StowageError } from '../../../base/errors.ts';
import { writeFileAtomic } from '../../../base/files/atomic.ts';
import { printable } from '../../../base/text/printable.ts';
import { formatTable } from '../../../base/text/table.ts';
import { command, formatOption, print, printJson } from '../../command.ts';
import { reporterFor } from '../../reporter.ts';
import { storeOptions } from '../flags.ts';
import { runtimeWithStore } from '../open.ts';

const WIDEST_VALUE = 60;

function preview({ value, encoding }: ShownOutput): string {
  if (value === undefined) return '(secret)';
  if (encoding) return `(${Buffer.byteLength(value, encoding)} bytes)`;
  const characters = [...printable(value.slice(0, 4 * WIDEST_VALUE).replace(/\r?\n$/, ''))];
  return characters.length > WIDEST_VALUE
    ? `${characters.slice(0, WIDEST_VALUE - 3).join('')}...`
    : characters.join('');
}

const table = (all: readonly ShownOutput[]) =>
  formatTable([['OUTPUT', 'VALUE'], ...all.map((one) => [printable(one.name), preview(one)])], { minWidth: 0 });

export const outputs = command('outputs <installation> [name]', formatOption('table', 'json'), storeOptions())
  .description("List an installation's outputs, or print one as it is")
  .option('--output-file <file>', 'Write the output to this file, which only you can read')
  .action(async (installation, name, { format, outputFile }, self) => {
    const runtime = runtimeWithStore(self);
    if (outputFile !== undefined) {
      if (name === undefined || format === 'json') {
        throw new StowageError('--output-file needs the name of one output, and no --format', {
          code: 'invalid-value',
        });
      }
      const { value = '', encoding } = await runtime.outputs(installation, name);
      return writeFileAtomic(outputFile, Buffer.from(value, encoding), { mode: 0o600 });
    }
    if (format === 'json')
      return printJson(
        await (name === undefined ? runtime.outputs(installation) : runtime.outputs(installation, name)),
      );
    if (name === undefined) return print(table(await runtime.outputs(installation)));
    const { value = '', encoding } = await runtime.outputs(installation, name);
    reporterFor(self).stdout(Buffer.from(value, encoding));
  });
