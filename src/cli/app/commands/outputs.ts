import type { ShownOutput } from '../../../actions/app/outputs.ts';
import { printable } from '../../../base/text/printable.ts';
import { formatTable } from '../../../base/text/table.ts';
import { command, formatOption, print, printJson } from '../../command.ts';
import { targetOption } from '../flags.ts';
import { openRuntime } from '../open.ts';

const WIDEST_VALUE = 60;

function preview({ value, encoding }: ShownOutput): string {
  if (value === undefined) return '(secret)';
  if (encoding) return `(${Buffer.byteLength(value, encoding)} bytes)`;
  const characters = [...printable(value.slice(0, 4 * WIDEST_VALUE).replace(/\r?\n$/, ''))];
  return characters.length > WIDEST_VALUE
    ? `${characters.slice(0, WIDEST_VALUE - 3).join('')}...`
    : characters.join('');
}

export const outputs = command('outputs <installation> [name]', formatOption('table', 'json'), targetOption())
  .description("List an installation's outputs, or print one as it is")
  .action(async (installation, name, flags, self) => {
    const { runtime, host } = await openRuntime(self);
    if (name !== undefined) {
      const output = await runtime.readOutput(host, installation, name);
      if (flags.format === 'json') printJson(runtime.showOutput(output.claim.bundle, output, true));
      else host.reporter.stdout(output.value);
      return;
    }
    const all = await runtime.listOutputs(host, installation);
    if (flags.format === 'json') printJson(all);
    else
      print(
        formatTable([['OUTPUT', 'VALUE'], ...all.map((one) => [printable(one.name), preview(one)])], { minWidth: 0 }),
      );
  });
