import { printable } from '../../base/text/printable.ts';
import { formatTable } from '../../base/text/table.ts';
import { emitYaml, type YamlData } from '../../base/yaml/emit.ts';
import { print, printJson } from '../command.ts';

export const printData = (format: 'json' | 'yaml', data: YamlData): void =>
  format === 'json' ? printJson(data) : print(emitYaml(data));

/** A library's text, which may span lines or hold escapes, on one line of a terminal. */
export const oneLine = (text: string): string => printable(text.replace(/\s+/g, ' '));

export const table = (rows: readonly (readonly string[])[]): string =>
  formatTable(
    rows.map((row) => row.map(oneLine)),
    { minWidth: 0 },
  );
